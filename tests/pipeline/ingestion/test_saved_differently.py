"""One synthetic survey, saved in many ways, must give one result. All are read in a single build."""

import os
import random

import pandas as pd
import pyreadstat
import pytest
from building import made_up_settings, made_up_survey, write_survey

SETS, CATCHES = made_up_survey()
DATE_SPELLINGS = [
    "%d-%b-%y",
    "%#m/%#d/%Y" if os.name == "nt" else "%-m/%-d/%Y",
    "%d%b%Y",
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%Y%m%d",
    "%B %d, %Y",
    "%Y/%m/%d 00:00:00",
    "%m/%d/%y",
    "%d%b%Y:00:00:00",
    "serial",
]


def as_text(table, path, choose):
    """Saves a table with every freedom of a text file drawn at random."""
    table, mark, case = table.copy(), choose([".", ","]), choose([str, str.upper, str.lower])
    if "Date" in table:
        spelling, dates = choose(DATE_SPELLINGS), pd.to_datetime(table["Date"])
        table["Date"] = (
            (dates - pd.Timestamp("1899-12-30")).dt.days
            if spelling == "serial"
            else dates.dt.strftime(spelling).map(case)
        )
        table["Hooks"] = table["Hooks"].map(choose([str, lambda n: f"{n:,}".replace(",", "." if mark == "," else ",")]))
    table["Set"] = table["Set"].astype(choose([int, float]))
    for name in table.columns.intersection(["Area", "Species"]):
        table[name] = [
            choose([str, case, " {} ".format, lambda code: code.replace(" ", "\u00a0 ")])(code) for code in table[name]
        ]
    table = table.sample(frac=1, random_state=choose(range(99))).sample(
        frac=1, axis="columns", random_state=choose(range(99))
    )
    table = table.rename(columns=lambda header: choose(["{}", " {} "]).format(case(header)))
    separator, end = choose(",;\t"), choose(["\n", "\r\n"])
    lines = table.to_csv(index=False, sep=separator, decimal=mark).splitlines()
    padding = separator * choose([0, 2])
    lines = [
        *choose([[], ["Longline survey", ""]]),
        *(line + padding for line in lines),
        *choose([[], [separator * 2, ""]]),
    ]
    path.write_bytes(end.join(lines).encode(choose(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


def random_text(seed):
    def write(folder, settings):
        choose = random.Random(seed).choice
        for era, rows in SETS.groupby(SETS.index // 80):
            as_text(rows, folder / f"SETS_{era}.{choose(['csv', 'TXT', 'tsv'])}", choose)
        as_text(CATCHES, folder / "catches.csv", choose)

    return write


def excel(folder, settings):
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        SETS.to_excel(book, sheet_name="Hauls", index=False, startrow=2, startcol=1)
        CATCHES.astype({"Set": str}).to_excel(book, sheet_name="Fish", index=False)
    settings["sets"]["files"] = settings["catches"]["files"] = "BOOK.xlsx"


def excel_of_text(folder, settings):
    typed = {name: SETS[name].astype(str).str.replace(".", ",") for name in ("Lat", "Lon", "Depth (m)")}
    hooks = SETS["Hooks"].map(lambda n: f"{n:,}".replace(",", "."))
    SETS.assign(**typed, Hooks=hooks).to_excel(folder / "sets.xlsx", index=False)
    CATCHES.to_excel(folder / "catches.xlsx", index=False)


def parquet(folder, settings):
    SETS.astype({"Set": float, "Date": "datetime64[ns]", "Depth (m)": "float32", "Area": "category"}).to_parquet(
        folder / "sets.parquet"
    )
    CATCHES.to_parquet(folder / "catches.parquet")


def sas(writer, suffix, **options):
    def write(folder, settings):
        writer(
            SETS.rename(columns={"Depth (m)": "DEPTH"}),
            str(folder / f"sets.{suffix}"),
            column_labels={"DEPTH": "Depth (m)"},
            **options,
        )
        writer(CATCHES, str(folder / f"catches.{suffix}"), **options)

    return write


def one_file(folder, settings):
    SETS.merge(CATCHES, how="left").to_csv(folder / "all.csv", index=False)
    settings["sets"]["files"] = settings["catches"]["files"] = "all.csv"


def one_row_per_animal(folder, settings):
    del settings["catches"]["columns"]["count"]
    write_survey(
        folder,
        settings,
        sets=SETS,
        catches=CATCHES.loc[CATCHES.index.repeat(CATCHES["Count"])].drop(columns="Count"),
    )


def other_units_keys_and_aliases(folder, settings):
    start = pd.to_datetime(SETS["Date"]) + pd.Timedelta("23h30min")
    end = (start + pd.to_timedelta(SETS["Soak"], "min")).dt.strftime("%m/%d/%Y %I:%M %p")
    sets = SETS.assign(Time="23:30", End=end, Feet=SETS["Depth (m)"] / 0.3048, Lon=SETS["Lon"] + 360).drop(
        columns=["Soak", "Depth (m)"]
    )
    columns = settings["sets"]["columns"]
    del columns["soak"], columns["date"]
    columns |= {
        "start": ["Date", "Time"],
        "end": "End",
        "depth": {"column": "Depth", "aliases": ["Feet"], "unit": "ft"},
    }
    write_survey(
        folder,
        settings,
        sets=pd.concat([sets, sets.head(2)]),
        catches=CATCHES.assign(Set=CATCHES["Set"].map("{:04}".format)),
    )


WAYS = {f"text_{seed}": random_text(seed) for seed in range(16)}
WAYS |= {
    write.__name__: write
    for write in (excel, excel_of_text, parquet, one_file, one_row_per_animal, other_units_keys_and_aliases)
}
WAYS |= {
    "sas7bdat": sas(pyreadstat.write_sas7bdat, "sas7bdat"),
    "xpt": sas(pyreadstat.write_xport, "xpt", file_format_version=5),
}


@pytest.fixture(scope="module")
def built(new_workplace):
    place = new_workplace()
    write_survey(place.data / "clean", made_up_settings("clean"), sets=SETS, catches=CATCHES)
    for name, write in WAYS.items():
        settings = made_up_settings(name)
        write(write_survey(place.data / name, settings), settings)
        write_survey(place.data / name, settings)
    assert "WARN=0" in place.build()
    return place


@pytest.mark.parametrize("name", ["clean", *WAYS])
def test_the_rows_and_the_index_are_the_same(built, name):
    columns = "set_id::int, set_date, latitude, longitude, depth_m, soak_minutes, hooks, lower(region)"
    sets = built.rows(f"select {columns} from core.sets where survey_id = '{name}' order by 1")
    assert sets == list(SETS.assign(Area=SETS["Area"].str.lower()).itertuples(index=False, name=None))
    catches = built.rows(
        f"select set_id::int, lower(species), count from core.catches where survey_id = '{name}' order by all"
    )
    assert catches == list(CATCHES.assign(Species=CATCHES["Species"].str.lower()).itertuples(index=False, name=None))
    ours, clean = (
        built.frame(f"select estimate, cv from indices.current where index_id = '{each}' order by year")
        for each in (name, "clean")
    )
    assert len(ours) == 8
    assert ours.to_numpy() == pytest.approx(clean.to_numpy(), rel=1e-9)
