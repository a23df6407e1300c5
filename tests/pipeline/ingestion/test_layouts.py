"""Files as their owners keep them. Each survey holds the same eight made-up sets, whose mean CPUE is 3, then 2."""

import datetime
import gzip
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
import xlwt
import yaml
from building import dry_run_of
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from sandbar import paths
from sandbar.errors import InputError
from sandbar.reading import files, limits

SETS = pd.DataFrame({"Set": [f"S{n}" for n in range(1, 9)], "Year": [2020] * 4 + [2021] * 4, "Hooks": 100})
CATCHES = pd.DataFrame({"Set": SETS["Set"], "Species": "shark", "Count": [2, 4, 0, 6, 1, 0, 3, 4]})
BOTH = SETS.merge(CATCHES)
DAYS = SETS["Year"].astype(str) + "-06-15"
SKATES = pd.concat([BOTH.assign(Skate=n, Hooks=50, Count=(BOTH["Count"] + n - 1) // 2) for n in (1, 2)])
MEASURED = CATCHES[CATCHES["Count"] > 0].rename(columns={"Count": "Number"}).assign(Length=60)
CASES = {}


def csv(frame, encoding="utf-8", **options):
    return frame.to_csv(index=False, **options).encode(encoding)


def case(name, contents, sets=None, catches=None, index=None, cpue=(3, 2), warns=(), **more):
    """`sets` and `catches` are keys of the table, or under `columns` of its columns; None removes a column."""
    tables = {}
    for table, columns, given in (
        ("sets", {"set_id": "Set", "year": "Year", "hooks": "Hooks"}, sets or {}),
        ("catches", {"set_id": "Set", "species": "Species", "count": "Count"}, catches or {}),
    ):
        mapped = {field: header for field, header in (columns | given.get("columns", {})).items() if header}
        own_file = next((file for file in contents if file.startswith((table, "log"))), None)
        tables[table] = {"files": own_file or f"{table}.csv"} | given | {"columns": mapped}
        if not own_file:
            contents = contents | {f"{table}.csv": SETS if table == "sets" else CATCHES}
    indices = {name: {"species": "shark", "cpue": {"per": 100, "effort": "hooks"}} | (index or {})}
    CASES[name] = (contents, {"origin": "synthetic", **tables, "indices": indices, **more}, cpue, set(warns))


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def workbook(frame, edit=lambda book: None):
    book = openpyxl.Workbook()
    for row in [list(frame), *frame.to_numpy().tolist()]:
        book.active.append(row)
    edit(book)
    return saved(book.save)


def zipped(members):
    def save(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(save)


def old_workbook(frame, is_1904=False, error_at=None):
    book = xlwt.Workbook()
    book.dates_1904, sheet = is_1904, book.add_sheet("Sheet", cell_overwrite_ok=True)
    for line, row in enumerate([list(frame), *frame.to_numpy().tolist()]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    if error_at:
        sheet.row(error_at[0]).set_cell_error(error_at[1], "#REF!")
    return saved(book.save)


def with_chart_and_error(book):
    book.create_chartsheet("Chart").add_chart(openpyxl.chart.BarChart())
    book.active["E1"], book.active["E2"] = "Ratio", "#DIV/0!"


def merged(book):
    for cells in ("B2:B5", "B6:B9"):
        book.active.merge_cells(cells)
    book.active["A11"] = "A note across the table"
    book.active.merge_cells("A11:C11")


ONLY_DATE = {"columns": {"year": None, "date": "Date"}}
SINCE_1904 = SETS.assign(Date=(pd.to_datetime(DAYS) - datetime.datetime(1904, 1, 1)).dt.days)
LENGTHS = {"files": "lengths.csv", "columns": {"set_id": "Set", "species": "Species", "length": "Length"}}
COUNTED = LENGTHS | {"columns": LENGTHS["columns"] | {"count": "Number"}}
SMALL = {"length_cm": {"max": 100}}
PLACE = {"latitude": "Lat", "longitude": "Lon"}
WIDE = BOTH.drop(columns="Species").assign(ray=1).replace({"Count": {0: ""}})
BY_SPECIES = {"by_species": {"shark": "Count", "ray": "ray"}}

case("skates", {"log.csv": SKATES}, {"columns": {"part_id": "Skate"}})
case("skates_unsaid", {"log.csv": SKATES}, cpue=(6, 4), warns=["effort_counted_once"])
case(
    "skates_apart", {"sets.csv": SKATES[["Set", "Year", "Skate", "Hooks"]]}, cpue=(6, 4), warns=["effort_counted_once"]
)
case("pasted_twice", {"log.csv": pd.concat([BOTH, BOTH[3:4]])}, cpue=(4.5, 2), warns=["identical_rows"])
case("frequencies", {"lengths.csv": MEASURED}, index=SMALL, lengths=COUNTED)
case(
    "frequencies_unsaid",
    {"lengths.csv": MEASURED},
    index=SMALL,
    lengths=LENGTHS,
    cpue=(0.75, 0.75),
    warns=["unmapped_length_counts", "unmeasured_animals"],
)
case(
    "raised_frequencies",
    {"lengths.csv": MEASURED},
    index=SMALL,
    catches={"formulas": {"count": "count * 1.25"}},
    lengths=COUNTED | {"formulas": {"count": "count * 1.25"}},
    cpue=(3.75, 2.5),
)
case(
    "wide",
    {"log.csv": WIDE.drop(columns="Set")},
    {"columns": {"set_id": None}},
    {"columns": {"set_id": None, "species": None, "count": BY_SPECIES | {"blank": "zero"}}},
)
case(
    "wide_blanks",
    {"log.csv": WIDE},
    None,
    {"columns": {"species": None, "count": BY_SPECIES}},
    cpue=(4, 8 / 3),
    warns=["lost_sets"],
)
case(
    "no_hooks",
    {"sets.csv": SETS.assign(Soak=3600)},
    {"columns": {"hooks": None, "soak": {"column": "Soak", "unit": "second"}}},
    index={"cpue": {"effort": "hours"}},
)
case(
    "raised",
    {"catches.csv": CATCHES.assign(Factor=[1] * 4 + [10] * 4)},
    catches={"attributes": {"factor": "Factor"}, "formulas": {"count": "count * factor"}},
    cpue=(3, 20),
)
case(
    "grams",
    {"catches.csv": CATCHES.assign(Grams=1000 * CATCHES["Count"])},
    catches={"columns": {"count": None, "weight": {"column": "Grams", "unit": "g"}}},
    index={"cpue": {"of": "weight", "per": 100, "effort": "hooks"}},
)
case(
    "parents",
    {
        "sets.csv": SETS.assign(Trip=SETS["Year"] - 2019).drop(columns="Year"),
        "trips.xlsx": workbook(pd.DataFrame({"Trip": ["01", "02", "03"], "Cruise": ["a", "b", "b"]})),
        "cruises.csv": b"Cruise;Date\nA;15.06.2020\nB;15.06.2021\n",
        "catches.csv": CATCHES.assign(Code=7).drop(columns="Species"),
        "codes.csv": b"Code,Species\n7,shark\n",
    },
    ONLY_DATE | {"joins": [{"files": "trips.xlsx", "key": "Trip"}, {"files": "cruises.csv", "key": "Cruise"}]},
    {"joins": [{"files": "codes.csv", "key": "Code"}]},
)
case("stacked", {"log.csv": csv(SETS) + b"\nThe catch\n" + csv(CATCHES)})
case("stacked_far_down", {"log.csv": csv(SETS) + b"\n" * 150 + csv(CATCHES)})
case("stacked_unread", {"log.csv": csv(SETS) + csv(CATCHES) + csv(MEASURED)}, warns=["unread_table"])
case(
    "ddmm",
    {"sets.csv": SETS.assign(Lat="3830.00", Lon=1215)},
    {"columns": {"latitude": {"column": "Lat", "format": "ddmm"}, "longitude": {"column": "Lon", "format": "ddmm"}}},
)
case(
    "degrees_and_minutes",
    {"sets.csv": SETS.assign(D=38, M=30.0, E=12, F=14, S=60 - 1e-9)},
    {
        "columns": {
            "latitude": {"column": ["D", "M"], "format": "degrees_minutes"},
            "longitude": {"column": ["E", "F", "S"], "format": "degrees_minutes"},
        }
    },
)
case(
    "written_out",
    {"sets.csv": SETS.assign(Lat=["38°30.0'N", "N 38 30", "38.5N", "38° 30′ 00″"] * 2, Lon="12°15,0'E")},  # noqa: RUF001
    {"columns": PLACE},
)
case(
    "unsigned",
    {"sets.csv": SETS.assign(Lat=38.5, Lon=["12.25", "-12.25", "12 15", "12°15'W"] * 2)},
    {
        "columns": {
            "latitude": {"column": "Lat", "hemisphere": "south"},
            "longitude": {"column": "Lon", "hemisphere": "west"},
        }
    },
)
for name, out, warns in (("past_midnight", "00:30", []), ("all_night_and_day", "23:00", ["long_soak_past_midnight"])):
    case(
        name,
        {
            "sets.csv": SETS.assign(
                Date=DAYS, In=["14:00"] * 3 + ["23:30"] + ["14:00"] * 4, Out=["15:00"] * 3 + [out] + ["15:00"] * 4
            )
        },
        {"columns": {"start": ["Date", "In"], "end": ["Date", "Out"]}},
        index={"cpue": {"per": 100}},
        cpue=(1.5 + 1.5 / 23.5 if warns else 3, 2),
        warns=warns,
    )
case("gzip", {"sets.csv.gz": gzip.compress(csv(SETS))})
case(
    "zip",
    {
        "log.zip": zipped(
            {"a/s.csv": csv(SETS), "c.csv": csv(CATCHES), "l.csv": csv(MEASURED.assign(Count=1)), "README.md": "x"}
        )
    },
    lengths=LENGTHS | {"files": "log.zip", "columns": COUNTED["columns"]},
)
case(
    "code_page",
    {"catches.csv": csv(CATCHES.assign(Species="Акула"), "cp1251")},
    catches={"encoding": "cp1251"},
    index={"species": "акула"},
)
case(
    "xlsx_1904", {"sets.xlsx": workbook(SINCE_1904, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))}, ONLY_DATE
)
case("xls_1904", {"sets.xls": old_workbook(SINCE_1904, is_1904=True)}, ONLY_DATE)
case("merged", {"sets.xlsx": workbook(SETS, merged)})
case("chart", {"catches.xlsx": workbook(CATCHES, with_chart_and_error)})
case("totals_and_units", {"sets.csv": csv(SETS).replace(b"\n", b"\n,yyyy,n\n", 1) + b"Total,,800\n"})
NO_KEY = {"columns": {"set_id": None}}
LOG = csv(BOTH[["Year", "Hooks", "Species", "Count"]].assign(Trip=range(8)))
case("no_key_subtotal", {"log.csv": LOG.replace(b"\n2021", b"\nTotal,400,shark,12,\n2021", 1)}, NO_KEY, NO_KEY)
case(
    "no_key_unjoined",
    {
        "log.csv": LOG.replace(b"\n2020", b"\n2019,100,shark,50,99\n2020", 1),
        "trips.csv": csv(pd.DataFrame({"Trip": range(8)})),
    },
    NO_KEY | {"joins": {"files": "trips.csv", "key": "Trip"}},
    NO_KEY,
    on_bad_rows="exclude",
)
case("sas", {"sets.xpt": None}, ONLY_DATE)
case("rds", {"sets.rds": None}, ONLY_DATE)
case("rda", {"log.rda": None})

# One wrong value each.
BAD = {"on_bad_rows": "exclude", "warns": ["lost_sets"], "cpue": (10 / 3, 2)}
case("bad_xls", {"catches.xls": old_workbook(CATCHES, error_at=(1, 2))}, **BAD)
case("bad_formula", {}, catches={"formulas": {"count": "if(set_id = 'S1', -count, count)"}}, **BAD)
case(
    "bad_logarithm",
    {"sets.csv": SETS.assign(X=range(8))},
    {"attributes": {"x": "X"}, "formulas": {"y": "ln(x)"}},
    **BAD,
)
case(
    "bad_minutes",
    {"sets.csv": SETS.assign(Lat=[3875] + [3830] * 7)},
    {"columns": {"latitude": {"column": "Lat", "format": "ddmm"}}},
    **BAD,
)
case(
    "bad_parent",
    {"sets.csv": SETS.drop(columns="Hooks"), "gear.csv": SETS[::-1].assign(Hooks=[100] * 7 + ["many"])},
    {"joins": [{"files": "gear.csv", "key": "Set"}]},
    **BAD,
)


def write_by_library(path):
    dated = SETS.assign(Date=(pd.to_datetime(DAYS) - datetime.datetime(1960, 1, 1)).dt.days, Stamp=1.9e9)
    if path.suffix == ".xpt":
        pyreadstat.write_xport(dated, path, variable_format={"Date": "DATE9.", "Stamp": "DTDATE9."})
    elif path.suffix == ".rds":
        rdata.write_rds(path, SETS.assign(Date=DAYS.astype("category"), Set=SETS["Set"].astype(object)))
    else:
        rdata.write_rda(
            path, {"hauls": SETS.astype({"Set": object}), "fish": CATCHES.astype({"Set": object, "Species": object})}
        )


@pytest.fixture(scope="module")
def query(tmp_path_factory):
    data = tmp_path_factory.mktemp("layouts")
    for name, (contents, settings, *_) in CASES.items():
        (data / name).mkdir()
        (data / name / "survey.yml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
        for file, content in contents.items():
            if content is None:
                write_by_library(data / name / file)
            else:
                (data / name / file).write_bytes(content if isinstance(content, bytes) else csv(content))
    return dry_run_of(data)


@pytest.mark.parametrize("name", CASES)
def test_a_layout_gives_its_cpue_and_no_warning_but_its_own(query, name):
    *_, cpue, warnings = CASES[name]
    found = query(f"select year, avg(cpue) from analysis.sets where index_id = '{name}' group by all order by all")
    assert found == [(2020, pytest.approx(cpue[0])), (2021, pytest.approx(cpue[1]))]
    assert {
        check for (check,) in query(f"select check_name from quality.warnings where survey_id = '{name}'")
    } == warnings


def test_positions_become_signed_decimal_degrees(query):
    places = "select distinct survey_id, latitude, longitude from core.sets where longitude is not null order by all"
    assert query(places) == [
        *((name, 38.5, 12.25) for name in ("ddmm", "degrees_and_minutes")),
        ("unsigned", -38.5, -12.25),
        ("written_out", 38.5, 12.25),
    ]


def test_a_bad_value_is_placed_in_the_file_that_it_stands_in(query):
    assert query("select survey_id, file, line, column_name, value from quality.bad_rows order by all") == [
        ("bad_formula", "catches.csv", 2, "formulas.count", "count = 2.0, set_id = S1"),
        ("bad_logarithm", "sets.csv", 2, "formulas.y", "x = 0.0"),
        ("bad_minutes", "sets.csv", 2, "Lat", "3875"),
        ("bad_parent", "gear.csv", 9, "Hooks", "many"),
        ("bad_xls", "catches.xls [Sheet]", 2, "Count", "#REF!"),
        ("no_key_unjoined", "log.csv", 2, "Trip", "99"),
    ]


def test_what_is_passed_over_is_listed_for_what_it_is(query):
    listed = """
        select survey_id, file, line, split_part(reason, ':', 1) from quality.skipped_rows
        where survey_id in ('parents', 'stacked', 'totals_and_units', 'zip') order by all
    """
    assert query(listed) == [
        ("parents", "trips.xlsx [Sheet]", 4, "no row joins to it"),
        ("stacked", "log.csv", 11, "a title, a note or a repeated header"),
        ("totals_and_units", "sets.csv", 2, "a row of units"),
        ("totals_and_units", "sets.csv", 11, "a row of totals"),
        ("zip", "log.zip/README.md", None, "a member of an archive that has the headers of no table"),
    ]


def test_the_size_limit_is_on_the_unpacked_bytes(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="when unpacked"):
        files.grids_of("sets.csv.gz", gzip.compress(b"0" * 10_001))
    with pytest.raises(InputError, match="when unpacked"):
        list(files.members_of("all.zip", zipped({"a.csv": "0" * 6000, "b.csv": "0" * 6000})))


def test_the_recipes_build(new_workplace):
    place, page = new_workplace(), (paths.PROJECT / "docs" / "layouts.md").read_text(encoding="utf-8")
    recipes = re.findall(r"```text\n(.*?)```\n```yaml\n(.*?)```", page, re.DOTALL)
    assert len(recipes) == 1 + page.count("\n## ")
    for number, (texts, keys) in enumerate(recipes):
        settings = yaml.safe_load(recipes[0][1]) | yaml.safe_load(keys)
        settings["indices"] = {f"recipe_{number}": settings["indices"]["shark"]}
        (folder := place.data / f"recipe_{number}").mkdir(parents=True)
        (folder / "survey.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
        for name, text in re.findall(r"# (\S+)\n([^#]*)", recipes[0][0] + texts):
            if name in str(settings):
                (folder / name).write_text(text, encoding="utf-8")
    place.build()
    assert place.rows("select cpue from analysis.sets") == [(pytest.approx(3),)] * len(recipes)
    assert not place.rows("from quality.warnings")
    assert place.rows("select cpue_unit from config.index_settings where index_id = 'recipe_1'") == [
        ("number per km²",)
    ]
    assert place.rows("select typeof(swept_km2), swept_km2 from core.recipe_1_sets") == [("DOUBLE", 1)]
