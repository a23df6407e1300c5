"""From a file to cells of text."""

import csv
import io
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sandbar.errors import InputError
from sandbar.reading import files, limits
from sandbar.reading.cells import MALFORMED, SKIPPED
from sandbar.reading.file_patterns import matching_files
from sandbar.reading.header import HeaderSpec, check_layout
from sandbar.reading.joined_table import JoinedTable
from sandbar.reading.layout_search import find_layouts

COLUMNS = {"set_id": HeaderSpec([["Set ID"]]), "species": HeaderSpec([["Espèce"]]), "count": HeaderSpec([["Count"]])}
HEADER = "Set ID,Espèce,Count\n"

texts = st.text("abé€'\"=;,|{}%\\ 0123", max_size=8).map(str.strip)
tables = st.lists(st.tuples(st.integers(1, 999).map(str), texts, texts), min_size=1, max_size=8)
spellings = st.sampled_from([str, str.upper, str.lower, " {} ".format, lambda header: header.replace(" ", "_")])


def cells_of(path, sheets=None):
    found = {}
    for layout in find_layouts(files.grids_of(path.name, files.read_file(path)), "catches", COLUMNS, sheets):
        check_layout(layout, "catches", COLUMNS)
        cells = JoinedTable(layout, [], COLUMNS).read(layout.positions, [], with_hashes=False)
        for field, chunks in cells.columns.items():
            values = [value for chunk in chunks for value in chunk.to_pylist()]
            found |= {(line, field): value for line, value in zip(cells.lines, values, strict=True)}
        found |= {(row.line, row.kind): row.text for row in cells.unread_rows}
    return found


def cells_of_text(tmp_path, text):
    (tmp_path / "catches.csv").write_text(text, encoding="utf-8")
    return cells_of(tmp_path / "catches.csv")


@st.composite
def saved_tables(draw):
    """The rows of a table as someone might lay it out, and the cells that it should give."""
    order, spell, padding = draw(st.permutations(range(3))), draw(spellings), [""] * draw(st.integers(0, 2))
    rows = [["Survey of 2025; final, checked"]] * draw(st.integers(0, 2))
    expected = {(line, SKIPPED) for line in range(1, len(rows) + 1)}
    rows.append([spell(list(COLUMNS.values())[at].spellings[0][0]) for at in order] + padding)
    cells = {}
    for row in draw(tables):
        rows += [[""] * draw(st.integers(0, 3))] * draw(st.integers(0, 1))
        rows.append([row[at] for at in order] + padding)
        cells |= {(len(rows), field): value for field, value in zip(COLUMNS, row, strict=True)}
    return rows, cells, expected


def assert_reads_as(path, cells, skipped):
    found = cells_of(path)
    assert {key for key in found if key[1] == SKIPPED} == skipped
    assert {key: value for key, value in found.items() if key[1] != SKIPPED} == cells


@given(
    saved_tables(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_text_file_gives_the_same_cells_however_it_was_saved(table, encoding, separator, line_end, quoting):
    rows, cells, skipped = table
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(rows)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "catches.csv").write_bytes(text.getvalue().encode(encoding))
        assert_reads_as(path, cells, skipped)


@given(saved_tables(), st.integers(0, 2), st.integers(0, 2))
def test_a_sheet_gives_the_same_cells_wherever_the_table_starts(table, down, across):
    rows, cells, skipped = table
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, start=1 + down):
        for column, value in enumerate(row, start=1 + across):
            if value:
                book.active.cell(line, column, value).data_type = "s"
    with tempfile.TemporaryDirectory() as folder:
        book.save(path := Path(folder) / "catches.xlsx")
        moved = {(line + down, field): value for (line, field), value in cells.items()}
        assert_reads_as(path, moved, {(line + down, field) for line, field in skipped})


@given(st.binary(max_size=200))
def test_any_bytes_below_a_header_are_read_or_refused_but_never_crash(noise):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "catches.csv").write_bytes((HEADER + "1,a,2\n" * 80).encode() + noise)
        try:
            assert cells_of(path)[2, "count"] == "2"
        except InputError as error:
            assert "line" in str(error)


def test_a_line_break_in_a_quoted_cell_keeps_later_line_numbers_right(tmp_path):
    assert cells_of_text(tmp_path, HEADER + '1,"two\nlines",3\n2,b,4\n')[4, "count"] == "4"


@pytest.mark.parametrize("row", ["2,b,1,5", "2,4", "Some words"])
def test_a_row_of_the_wrong_width_is_marked_and_not_read(tmp_path, row):
    cells = cells_of_text(tmp_path, f"{HEADER}1,a,3\n{row}\n3,c,1\n")
    assert cells[3, MALFORMED] == row
    assert (3, "count") not in cells


def test_notes_below_the_table_and_repeated_headers_are_recorded_as_skipped(tmp_path):
    cells = cells_of_text(tmp_path, f"{HEADER}1,a,3\n{HEADER}2,b,4\n\nSource: our survey\n")
    assert [line for line, field in cells if field == SKIPPED] == [3, 6]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Set ID,Espèce,Cuont\n", r"line 1: no column 'Count' for count \(nearest: 'Cuont'\)"),
        ("Set ID,Espèce,Count,Count\n", "more than one column is headed 'Count'"),
        (HEADER + '1,"a,3\n2,b,4\n3,c,5\n', "line 2: a quote opens here"),
        (HEADER + '1,"a,3\n2,b",4\n', "line 2: a quote opens here"),
        ("", "no header row"),
        (HEADER.strip() + ",x" * 2000 + "\n", "2,003 columns is over the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        cells_of_text(tmp_path, text)


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "catches.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 2,000 MB"):
        files.read_file(tmp_path / "catches.csv")


def test_several_fitting_sheets_must_be_named(tmp_path):
    book = openpyxl.Workbook()
    for line, name in enumerate(["2023", "2024"], start=2):
        sheet = book.create_sheet(name)
        sheet.append(HEADER.strip().split(","))
        sheet.cell(line, 1, int(name))
    book.save(tmp_path / "catches.xlsx")
    with pytest.raises(InputError, match="'2023', '2024' all have the headers"):
        cells_of(tmp_path / "catches.xlsx")
    assert (
        cells_of(tmp_path / "catches.xlsx", ["20*"]).items() >= {(2, "set_id"): "2023", (3, "set_id"): "2024"}.items()
    )


def test_globs_ignore_letter_case_and_lock_files(tmp_path):
    for name in [
        "SETS_2020.CSV",
        "sets [old].csv",
        "~$sets.xlsx",
        "._sets.csv",
        "survey.yml",
        "2021/Sets.xlsx",
    ]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [path.name for path in matching_files(tmp_path, ["*s*.*"])] == [
        "SETS_2020.CSV",
        "sets [old].csv",
    ]
    assert [path.name for path in matching_files(tmp_path, ["**/sets.xlsx", "sets [old].csv"])] == [
        "Sets.xlsx",
        "sets [old].csv",
    ]


def test_an_excel_error_cell_is_not_taken_for_a_blank(tmp_path):
    book = openpyxl.Workbook()
    for line, row in enumerate([HEADER.strip().split(","), [1, "a", "#DIV/0!"]], start=2):
        for column, value in enumerate(row, start=3):
            book.active.cell(line, column, value)
    book.save(tmp_path / "catches.xlsx")
    assert cells_of(tmp_path / "catches.xlsx") == {
        (3, "set_id"): "1",
        (3, "species"): "a",
        (3, "count"): "#DIV/0!",
    }


def test_another_code_page_is_refused_and_not_misread(tmp_path):
    (tmp_path / "catches.csv").write_bytes(HEADER.encode() + "1,Акула,3\n".encode("cp1251"))
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        cells_of(tmp_path / "catches.csv")
