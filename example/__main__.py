"""Writes the synthetic example: `python -m example [FOLDER]`."""

import sys
from pathlib import Path

import numpy as np

from example import coastspan, logbook, observer, sefsc_bll

SEED = 101
PROGRAMS = {
    "sefsc_bll": sefsc_bll.generate,
    "observer": observer.generate,
    "coastspan_se": coastspan.southeast,
    "coastspan_ne": coastspan.northeast,
    "logbook": logbook.generate,
}


SETTINGS = "# Made-up rows in the layout of the real program.\norigin: synthetic\n"
ALTERNATIVE = """
# For another model of the same sets beside the paper's, remove the # from the next line.
# indices: {sefsc_bll_nb: {like: sefsc_bll, model: negative_binomial}}
"""
COMBINED = """\
# These rest on the papers' own published series, and not on the made-up rows beside them.
# The grouping is this project's, and the result is no stock assessment.
older_sharks:
  title: Older sandbar sharks, from three published series (our grouping; no assessment)
  members: [papers.sefsc_bll, papers.observer_bll, papers.logbook]
young_of_the_year:
  title: Sandbar sharks in their first year, from two published series (our grouping; no assessment)
  members: [papers.coastspan_se_yoy, papers.coastspan_ne_yoy]
"""


def write_example(data: Path) -> None:
    data.mkdir(parents=True, exist_ok=True)
    (data / "combined.yml").write_text(COMBINED, encoding="utf-8")
    for number, (survey_id, generate) in enumerate(PROGRAMS.items()):
        folder = data / survey_id
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "survey.yml").write_text(SETTINGS + ALTERNATIVE * (survey_id == "sefsc_bll"), encoding="utf-8")
        for name, table in generate(np.random.default_rng([SEED, number])).items():
            table.to_csv(folder / f"{name}_synthetic.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_example(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "data")
