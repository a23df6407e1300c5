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


def write_example(data: Path) -> None:
    for number, (survey_id, generate) in enumerate(PROGRAMS.items()):
        folder = data / survey_id
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "survey.yml").write_text("# Made-up rows in the layout of the real program.\norigin: synthetic\n")
        for name, table in generate(np.random.default_rng([SEED, number])).items():
            table.to_csv(folder / f"{name}_synthetic.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_example(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "data")
