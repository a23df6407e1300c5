"""Made-up files that could be misread without a word. Unless a case says otherwise, its mean CPUE is 2, then 4."""

import datetime
import io

import openpyxl
import pytest
import yaml
from building import dry_run_of

from sandbar.errors import InputError, SettingsError
from sandbar.survey.loading import load_survey

RIGHT_CPUE = [(2019, 2), (2020, 4)]
DOGFISH = {"count": {"by_species": {"dogfish": "Dogfish"}}}
# Each survey has its files and its settings.
SURVEYS = {}


def one_file(name, content, date="Date", sets=None, catches=None, file="log.csv"):
    """Adds a survey in which each row is a set with its catch."""
    tables = {
        "sets": {"files": file, "columns": {"date": date}} | (sets or {}),
        "catches": {"files": file, "columns": DOGFISH} | (catches or {}),
    }
    SURVEYS[name] = ({file: content}, tables)


def dated(name, dates, date_format=None):
    rows = [f"{date},{count}" for date, count in zip(dates.split(), [2, 2, 4, 4], strict=True)]
    one_file(name, "\n".join(["Date,Dogfish", *rows]), date={"column": "Date", "format": date_format})


def keyed(name, set_days, catch_days, key=("Site", "Day"), catch_key=None, set_format=None):
    """Adds a survey whose key is a site and a day, which each file spells in its own way."""
    sets = ["Site,Day", *(f"A,{day}" for day in set_days)]
    catches = ["Site,Day,Species,Count"]
    catches += [f"a,{day},dogfish,{count}" for day, count in zip(catch_days, [2, 4], strict=True)]
    catch_columns = {"set_id": catch_key or list(key), "species": "Species", "count": "Count"}
    tables = {
        "sets": {
            "files": "sets.csv",
            "columns": {"set_id": list(key), "date": {"column": "Day", "format": set_format}},
        },
        "catches": {"files": "catches.csv", "columns": catch_columns},
    }
    SURVEYS[name] = ({"sets.csv": "\n".join(sets), "catches.csv": "\n".join(catches)}, tables)


def report_with_merged_titles():
    book = openpyxl.Workbook()
    sheet = book.active
    for year, count in RIGHT_CPUE:
        sheet.append(["Test fishery report", None, None, year])
        sheet.merge_cells(start_row=sheet.max_row, end_row=sheet.max_row, start_column=1, end_column=3)
        sheet.append(["Date", "Set", "Dogfish", "Skate"])
        sheet.append([datetime.date(year, 6, 13), 1, count, 0])
        sheet.append([f"{year} Totals", None, count, 0])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


ISO_DAYS = ["2019-06-05", "2020-06-07"]
keyed("key_spelt_otherwise", ["2019-06-15", "2020-06-16"], ["15/06/2019", "16/06/2020"])
keyed("key_at_midnight", ISO_DAYS, ["2019-06-05 00:00:00", "07JUN2020"])
keyed("key_as_day_number", ISO_DAYS, ["43621", "43989"])
keyed("key_is_the_date", ISO_DAYS, ["5 June 2019", "7 June 2020"], key=["Day"])
keyed("key_spelt_alike", ["05/06/2019", "07/06/2020"], ["05/06/2019", "07/06/2020"], set_format="dmy")
keyed("key_of_one_set_twice", [*ISO_DAYS, "5 June 2019"], ISO_DAYS)
keyed("key_with_format", ISO_DAYS, ["06/05/2019", "06/07/2020"], catch_key={"column": ["Site", "Day"], "format": "mdy"})
keyed("key_in_doubt", ISO_DAYS, ["06/05/2019", "06/07/2020"])

YEAR_FIRST = "19-06-05 19-06-29 20-07-11 20-07-30"
dated("year_first", YEAR_FIRST, "%y-%m-%d")
dated("year_first_with_slashes", YEAR_FIRST.replace("-", "/"), "%y-%m-%d")
dated("year_last", "05-06-19 29-06-19 11-07-20 30-07-20", "%d/%m/%Y")
dated("year_last_unsaid", "05/06/19 29/06/19 11/07/20 30/07/20")
YEARS_IN_DOUBT = {
    "doubt_unsaid": (YEAR_FIRST, None),
    "doubt_long_format": (YEAR_FIRST, "%d/%m/%Y"),
    "doubt_short_format": (YEAR_FIRST, "%d-%m-%y"),
    "doubt_slashes": ("19/06/05 19/06/12 20/07/11 20/07/18", None),
    "doubt_month_names": ("19-Jun-05 19-Jun-29 20-Jul-11 20-Jul-30", None),
    "doubt_year_last": ("05-06-19 29-06-19 11-07-20 30-07-20", "%Y-%m-%d"),
}
for name, (dates, date_format) in YEARS_IN_DOUBT.items():
    dated(name, dates, date_format)
dated("same_day_each_year", "01-06-10 01-07-10 01-06-20 01-07-20", "%d-%m-%y")

WEEKS = "Date,Dogfish\n2019-06-13,2\nWeek 06/2,2\n2020-06-13,4\nWEEK [2]\n2020-06-14,4\n"
SKIP_WEEKS = {"skip_rows": [{"column": "date", "like": "week *"}]}
one_file("weeks_unsaid", WEEKS.replace("WEEK [2]\n", ""))
one_file("weeks", WEEKS, sets=SKIP_WEEKS, catches=SKIP_WEEKS)
one_file("weeks_said_of_the_sets", WEEKS, sets=SKIP_WEEKS)
one_file("weeks_said_of_the_catches", WEEKS, catches=SKIP_WEEKS)
one_file(
    "skipped_by_an_unmapped_column",
    "Date,Dogfish,Kind\n2019-06-13,2,tow1\n2019-06-14,50,Tow?\n2020-06-13,4,tow2\n2020-06-13,50,\n",
    sets={"skip_rows": [{"column": "Kind", "like": "tow?"}, {"column": "Kind", "like": ""}]},
)
one_file("merged_titles", report_with_merged_titles(), file="log.xlsx")
one_file("titles", "2019,Report,\nDate,Dogfish,Skate\n2019-06-13,2,0\n2020,Report,\n2020-06-13,4,0\n")
one_file("lone_titles", "Catches of 2019\nDate,Dogfish\n2019-06-13,2\nCatches of 2020\n2020-06-13,4\n")

RAISED = "Set,Year,Species,Length,Count\n"
RAISED += "".join(f"1,2019,dogfish,{length},{7 / 3:.14f}\n" for length in range(40, 47))
FISH = {"set_id": "Set", "species": "Species", "count": {"column": "Count", "type": "number"}}
for name, catches in {"raised": RAISED, "overmeasured": "Set,Species,Count\n1,dogfish,15\n"}.items():
    SURVEYS[name] = (
        {"fish.csv": RAISED, "catches.csv": catches},
        {
            "sets": {"files": "fish.csv", "columns": {"set_id": "Set", "year": "Year"}},
            "catches": {"files": "catches.csv", "columns": FISH},
            "lengths": {"files": "fish.csv", "columns": FISH | {"length": "Length"}},
        },
    )

# The commonest spellings are NORTH and 07. Each formula has its results for the first set and for the last.
AREAS = """Date,Dogfish,Area,Gear,Hooks
2019-03-13,2,North,7,150
2020-06-13,4,NORTH,07,150
2020-06-14,4,NORTH,07,150
2020-12-15,4,South,8,99.5
"""
FORMULAS = {
    "(month - 1) // 3 + 1": ("1.0", "4.0"),
    "year // 10 * 10": ("2010.0", "2020.0"),
    "hooks // 100": ("1.0", "0.0"),
    "month / 2": ("1.5", "6.0"),
    "year || 'x'": ("2019x", "2020x"),
    "concat(hooks, ' hooks')": ("150 hooks", "99.5 hooks"),
    "lpad(hooks::varchar, 5, '0')": ("00150", "099.5"),
    "'Q' || f0 -- an earlier formula": ("Q1", "Q4"),
    "printf('%d-%02d', year, month)": ("2019-03", "2020-12"),
    "make_date(year, month, 1)": ("2019-03-01", "2020-12-01"),
    "area = 'North'": ("true", "false"),
    "area not in ('north', 'east')": ("false", "true"),
    "case area when 'North' then 1 else 2 end": ("1.0", "2.0"),
    "area like 'Nor%'": ("true", "false"),
    "left(area, 2) = 'No'": ("true", "false"),
    "area between 'Na' and 'Nz'": ("true", "false"),
    "ends_with(area, 'rth')": ("true", "false"),
    r"regexp_matches(area, '^No\D')": ("true", "false"),
    "replace(area, 'orth', '.')": ("N.", "South"),
    "split_part(area, 'r', 2) || '.'": ("TH.", "."),
    "coalesce(nullif(area, 'North'), 'none')": ("none", "South"),
    "list_contains(['North'], area)": ("true", "false"),
    "map {'North': 1, 'south': 2}[area]": ("1.0", "2.0"),
    "gear = '7'": ("true", "false"),
    "if(month = 3, 'North', area)": ("NORTH", "South"),
}
one_file(
    "formulas",
    AREAS,
    sets={
        "columns": {"date": "Date", "hooks": "Hooks"},
        "attributes": {"area": {"column": "Area", "type": "text"}, "gear": "Gear"},
        "formulas": {f"f{number}": sql for number, sql in enumerate(FORMULAS)},
    },
)

REFUSED = {*YEARS_IN_DOUBT, "key_in_doubt", "weeks_unsaid"}
OF_OTHER_CPUE = {"raised", "overmeasured", "same_day_each_year"}


def write(folder, contents, tables):
    folder.mkdir()
    index = {"species": "dogfish", "cpue": {"effort": "sets"}}
    settings = {"origin": "synthetic", **tables, "indices": {folder.name: index}}
    (folder / "survey.yml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    for file, content in contents.items():
        (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


@pytest.fixture(scope="module")
def query(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    for name, (contents, tables) in SURVEYS.items():
        write(data / name, contents, tables)
    return dry_run_of(data)


def cpue_of(query, name):
    return query(f"select year, avg(cpue) from analysis.sets where index_id = '{name}' group by all order by all")


def reasons_of(query, name):
    return [reason for (reason,) in query(f"select reason from quality.bad_rows where survey_id = '{name}'")]


@pytest.mark.parametrize("name", [name for name in SURVEYS if name not in REFUSED | OF_OTHER_CPUE])
def test_the_cpue_is_right_and_nothing_is_faulted(query, name):
    assert reasons_of(query, name) == []
    assert cpue_of(query, name) == RIGHT_CPUE
    assert query(f"select message from quality.warnings where survey_id = '{name}'") == []


def test_a_set_keeps_the_key_that_its_own_file_gives_it(query):
    keys = query("select set_id from core.sets where survey_id = 'key_spelt_alike' order by year")
    assert keys == [("A|05/06/2019",), ("A|07/06/2020",)]


def test_a_key_whose_date_could_be_read_two_ways_is_refused_with_the_remedy(query):
    reasons = reasons_of(query, "key_in_doubt")
    assert len(reasons) == 2
    assert "give set_id the `format`" in reasons[0]


@pytest.mark.parametrize("name", YEARS_IN_DOUBT)
def test_dates_whose_year_may_be_at_the_other_end_always_stop_the_build(query, name):
    reasons = reasons_of(query, name)
    assert len(reasons) == 4
    assert all('"%y-%m-%d" if the year comes first' in reason for reason in reasons)
    assert cpue_of(query, name) == []


def test_a_format_with_a_short_year_is_taken_at_its_word(query):
    assert cpue_of(query, "same_day_each_year") == [(2010, 2), (2020, 4)]


def test_a_total_that_is_not_declared_names_skip_rows(query):
    [reason] = reasons_of(query, "weeks_unsaid")
    assert "`skip_rows`" in reason


def test_each_skipped_row_is_listed_with_its_rule(query):
    assert query("select line, reason from quality.skipped_rows where survey_id = 'weeks' order by line") == [
        (3, "skip_rows has Date like 'week *': Week 06/2,2"),
        (5, "skip_rows has Date like 'week *': WEEK [2]"),
    ]


def test_a_rule_for_a_header_that_the_file_lacks_is_an_error(tmp_path):
    contents, tables = SURVEYS["weeks"]
    sets = tables["sets"] | {"skip_rows": [{"column": "Dat", "like": "week*"}]}
    write(tmp_path / "survey", contents, tables | {"sets": sets})
    with pytest.raises(InputError, match=r"no column 'Dat' for skip_rows.1 \(nearest: 'Date'\)"):
        dry_run_of(tmp_path)


def test_only_a_real_excess_of_raised_lengths_is_warned_of(query):
    assert query("select survey_id from quality.warnings where check_name = 'more_lengths_than_catch'") == [
        ("overmeasured",)
    ]


@pytest.mark.parametrize("sql", FORMULAS)
def test_a_formula_takes_whole_numbers_as_integers_and_codes_in_any_spelling(query, sql):
    number = list(FORMULAS).index(sql)
    results = query(f"select attributes['f{number}'] from core.sets where survey_id = 'formulas' order by set_date")
    assert (results[0][0], results[-1][0]) == FORMULAS[sql]


@pytest.mark.parametrize(
    "sql",
    [
        "rpad(area, 1000000000, 'x')",
        "lpad(area, 1000 * 1000 * 1000, 'x')",
        "len(list_resize([1], 1000000000))",
        "printf('%1000000000d', year)",
        "printf('%*d', 1000000000, year)",
        "format('{:>1000000000}', area)",
        "format('{:>{}}', area, 1000000000)",
    ],
)
def test_a_formula_cannot_pad_without_limit(tmp_path, sql):
    contents, tables = SURVEYS["formulas"]
    folder = write(tmp_path / "survey", contents, tables | {"sets": tables["sets"] | {"formulas": {"x": sql}}})
    with pytest.raises(SettingsError, match="limit of 1,000"):
        load_survey("survey", folder / "survey.yml")
