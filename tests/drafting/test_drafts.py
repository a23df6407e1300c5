"""A draft asks just what its files leave open, and is right once that is answered."""

import re
import shutil

import pandas as pd
import pytest
from building import dry_run_of
from draft_layouts import LAYOUTS, SETS
from shared_data import SHARED, needs_shared

from sandbar.drafting.draft import draft_settings

YEARS = """
    select year, count(*), avg(cpue) from analysis.sets where index_id = '{}_index' group by year order by year
"""


def questions_in(draft):
    return [line for line in draft.splitlines() for _ in re.findall("ANSWER", line.partition("#")[0])]


def answered(draft, answers):
    assert len(questions_in(draft)) == len(answers), draft
    remaining = iter(answers)
    lines = [re.sub("ANSWER", lambda _: next(remaining), line.partition("  #")[0]) for line in draft.splitlines()[1:]]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def drafts(tmp_path_factory):
    data = tmp_path_factory.mktemp("drafts")
    texts = {}
    for name, layout in LAYOUTS.items():
        (data / name).mkdir()
        for stem, frame in layout.files.items():
            frame.to_csv(data / name / f"{stem}.csv", index=False)
        texts[name] = draft_settings(name, sorted((data / name).iterdir()))
        if len(questions_in(texts[name])) == len(layout.answers):
            (data / name / "survey.yml").write_text(
                answered(texts[name], layout.answers) + "\norigin: synthetic\n", encoding="utf-8"
            )
        else:
            shutil.rmtree(data / name)
    return texts, dry_run_of(data)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_draft_with_only_its_answers_filled_in_gives_the_right_cpue(drafts, name):
    texts, query = drafts
    layout = LAYOUTS[name]
    assert len(questions_in(texts[name])) == len(layout.answers), texts[name]
    expected = layout.cpue.groupby(SETS["year"]).agg(["size", "mean"])
    assert query(YEARS.format(name)) == [(year, n, pytest.approx(mean)) for year, n, mean in expected.itertuples()]
    warnings = query(f"select message from quality.warnings where survey_id = '{name}'")
    assert warnings == []


def test_a_question_lists_the_columns_that_could_answer_it(drafts):
    texts, _ = drafts
    assert "count: ANSWER  # one of Number measured, Stk; or delete this line" in texts["number_measured"]
    assert "effort: ANSWER  # one of nasses, sets" in texts["unknown_effort"]
    assert "# Columns of numbers that are not mapped: Temp" in texts["plain"]


def test_titles_and_totals_do_not_hide_a_column_of_numbers(tmp_path):
    lines = []
    for year in (2019, 2020):
        lines += [
            f"Report,Report,Report,{year}",
            "Date,Set,Dogfish,Skate",
            f"{year}-06-13,1,2,0",
            f"{year}-06-14,1,0,1",
        ]
        lines.append(f"{year} Totals,,2,1")
    (tmp_path / "sets.csv").write_text("\n".join(lines), encoding="utf-8")
    assert "species: ANSWER  # such as Dogfish, Skate" in draft_settings("report", [tmp_path / "sets.csv"])


def mean_by_year(sets, year, cpue):
    by_year = cpue.groupby(sets[year]).agg(["size", "mean"])
    return [(year, n, pytest.approx(mean)) for year, n, mean in by_year.itertuples()]


@needs_shared
def test_drafts_of_real_surveys_agree_with_a_count_by_pandas(tmp_path):
    hauls_file = SHARED / "peers/adfg_cod/data/adfg_cod/hauls.csv"
    strata_folder = SHARED / "peers/dfo_strata/data/dfo_strata"
    grid_folder = SHARED / "peers/pcod/data/pcod"
    sources = {
        "adfg": ([hauls_file], ["Pacific cod", "area_swept_km2"]),
        "strata": (sorted(strata_folder.glob("*.csv")), ["weight", "weight"]),
        "grid": (sorted(grid_folder.glob("*.csv")), ["m", "weight", "weight"]),
    }
    for name, (files, answers) in sources.items():
        (tmp_path / name).mkdir()
        for file in files:
            shutil.copy(file, tmp_path / name)
        (tmp_path / name / "survey.yml").write_text(answered(draft_settings(name, files), answers), encoding="utf-8")
    query = dry_run_of(tmp_path)

    for name, folder in (("strata", strata_folder), ("grid", grid_folder)):
        tows = pd.read_csv(folder / "tows.csv")
        assert query(YEARS.format(name)) == mean_by_year(tows, "year", tows["density"])
    rows = pd.read_csv(hauls_file)
    hauls = rows.groupby("haul").first()
    cod = rows[rows["common_name"] == "Pacific cod"].groupby("haul")["total_number_caught"]
    cpue = cod.sum(skipna=False).reindex(hauls.index, fill_value=0) / hauls["area_swept_km2"]
    is_known = cpue.notna() & (hauls["area_swept_km2"] > 0)
    assert query(YEARS.format("adfg")) == mean_by_year(hauls[is_known], "year", cpue[is_known])
