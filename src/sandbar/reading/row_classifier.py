"""This module tells a table's rows of data from titles, notes, totals, other tables and rows of the wrong width."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from sandbar.reading.grid import NumberedRow, are_blank, is_blank, text_of
from sandbar.reading.header import Layout, header_key, normalized
from sandbar.reading.skip_rules import SkipPattern

# These are the reasons for skipping a row, as the user reads them.
TITLE_OR_NOTE = "a title, a note or a repeated header"
TOTALS = "a row of totals"
UNITS = "a row of units"
OTHER_TABLE = "a row of another table"

TOTAL_LABEL = re.compile(r"(.*\s)?(sub-?)?totals?(\s.*|:)?|sum:?", re.IGNORECASE)
UNIT_LABEL = re.compile(
    r"\W*(k?m|[cm]m|ft|feet|fm|fathoms?|met(er|re)s?|k?g|lbs?|tonnes?|min|minutes?|h|hrs?|hours?|utc|gmt|n|no|"
    r"counts?|numbers?|deg.*|°.*|dd.mm.*|yyyy.*|units?)\W*",
    re.IGNORECASE,
)
START_OF_NUMBER = re.compile(r"[+-]?[.,]?\d")
DIGITS = re.compile(r"\d+")

# Where files were pasted together, a repeated header can begin with a byte order mark.
HEADER_PADDING = " \ufeff"

# A row's form is the position and the text of each filled cell, with `#` for each number. So the titles
# `Catches of 2019` and `Catches of 2020` have one form.
RowForm = tuple[tuple[int, str], ...]


class SkippedRow(NamedTuple):
    line: int
    cells: Sequence[Any]
    reason: str


class RowClassifier:
    """A classifier makes one pass over a grid. It yields the rows of data, and keeps the others for the record.

    `key_position` is a column in which every row of data has a value. `skipped_rows` and `malformed_rows` are
    complete once `data_rows` has run to its end. A malformed row has more or fewer cells than the header.
    """

    def __init__(self, layout: Layout, key_position: int, skip_patterns: Sequence[SkipPattern] = ()) -> None:
        self.skipped_rows: list[SkippedRow] = []
        self.malformed_rows: list[NumberedRow] = []

        self._layout = layout
        self._key_position = key_position
        self._key_header = layout.headers[key_position]
        self._skip_patterns = skip_patterns
        # Parquet, R and SAS files store their header apart, and have no titles, notes or totals among their rows.
        self._has_header_row = layout.header_line > 0

        self._title_forms = self._forms_of_titles()

        self._has_data_begun = False
        self._is_in_other_table = False
        self._writes_trailing_blanks = False
        # These two kinds of row can be judged only by the rows that follow them.
        self._possible_notes: list[NumberedRow] = []
        self._short_rows: list[NumberedRow] = []

    def data_rows(self) -> Iterator[NumberedRow]:
        """Yields the rows of data, each as wide as the header. Any that had to be padded come last."""
        width = len(self._layout.headers)
        is_text_file = self._layout.grid.file_type == "text"
        key_position = self._key_position
        key_header = self._key_header
        # A key that is blank, has a space, or spells a total or its own header may not be one of data.
        is_doubtful_key = re.compile(rf"^$|\s|(?i:total|sum)|{re.escape(key_header)}").search

        blank_counts_of_titles = {width - len(form) for form in self._title_forms}
        allows_shortcut = is_text_file and not self._skip_patterns

        can_take_shortcut = False
        for line, row in self._layout.grid.rows():
            # Nearly every row of a text file is plain data below more data. The full tests would triple the time.
            if (
                can_take_shortcut
                and len(row) == width
                and not is_doubtful_key(row[key_position])
                and key_header not in row
                and not (blank_counts_of_titles and row.count("") in blank_counts_of_titles)
            ):
                if not row[-1]:
                    self._writes_trailing_blanks = True
                yield line, row
                continue

            is_data = self._classify(line, row)
            can_take_shortcut = is_data and allows_shortcut
            if not is_data:
                continue
            if len(row) < width:
                self._short_rows.append((line, row))
            elif is_text_file and not are_blank(row[width:]):
                self.malformed_rows.append((line, row))
            else:
                if row[width - 1] == "":
                    self._writes_trailing_blanks = True
                yield line, row[:width]

        self._skip_possible_notes()
        yield from self._padded_short_rows(width)

    def _classify(self, line: int, row: Sequence[Any]) -> bool:
        """Returns whether a row is one of data, of any width. Any other row with something in it is recorded."""
        if line == self._layout.header_line or are_blank(row):
            return False

        is_header = self._has_header_row and self._is_any_header(row)
        if is_header and line > self._layout.header_line:
            self._is_in_other_table = self._has_data_begun and not self._repeats_the_header(row)
            self._skip_possible_notes()

        reason = self._reason_to_skip(line, row, is_header)
        if reason:
            self.skipped_rows.append(SkippedRow(line, row, reason))
            return False
        if self._has_header_row and _looks_like_note(row):
            self._possible_notes.append((line, row))
            return False

        # Only at the end of a table is a lone sentence surely a note. Above more data, it may be a damaged row.
        if self._possible_notes:
            self.malformed_rows += self._possible_notes
            self._possible_notes = []
        self._has_data_begun = True
        return True

    def _skip_possible_notes(self) -> None:
        """Records the lone sentences since the last row of data as notes, now that the table has ended."""
        for line, row in self._possible_notes:
            self.skipped_rows.append(SkippedRow(line, row, TITLE_OR_NOTE))
        self._possible_notes = []

    def _padded_short_rows(self, width: int) -> Iterator[NumberedRow]:
        """Yields the short rows, filled out with blanks, unless they have lost cells and so are malformed."""
        if self._have_short_rows_lost_cells():
            self.malformed_rows += self._short_rows
            return
        for line, row in self._short_rows:
            padding = [""] * (width - len(row))
            yield line, [*row, *padding]

    def _have_short_rows_lost_cells(self) -> bool:
        """Tells whether the short rows are damaged. Some programs just leave off a row's trailing empty cells."""
        last_mapped_position = max(self._layout.mapped_positions)
        if self._writes_trailing_blanks:
            return True
        if len(self._short_rows) != 1:
            return False
        # One short row does not show such a habit, so it is trusted only if it has every column that is read.
        _, row = self._short_rows[0]
        return len(row) <= last_mapped_position

    def _reason_to_skip(self, line: int, row: Sequence[Any], is_header: bool) -> str | None:
        if self._is_in_other_table:
            return OTHER_TABLE
        if line < self._layout.header_line or is_header:
            return TITLE_OR_NOTE
        for pattern in self._skip_patterns:
            if pattern.matches(row):
                return pattern.reason
        if not self._has_header_row:
            return None
        if self._repeats_a_title(row):
            return TITLE_OR_NOTE
        if self._is_row_of_totals(row):
            return TOTALS
        if not self._has_data_begun and _is_row_of_units(row):
            return UNITS
        return None

    def _forms_of_titles(self) -> set[RowForm]:
        """Returns the forms of the titles above the header, which a report prints again above each page or year."""
        forms: Counter[RowForm] = Counter()
        with closing(self._layout.grid.rows()) as rows:
            for line, row in rows:
                if line >= self._layout.header_line:
                    break
                if self._is_any_header(row):
                    # The rows from here on are those of another table.
                    break
                forms[_form_of(row)] += 1

        titles = set()
        for form, n_rows in forms.items():
            has_words = any(character.isalpha() for _, text in form for character in text)
            is_sparse = len(form) < len(self._layout.headers) or _has_merged_words(form)
            # Several rows of one form are a table, and not a title.
            if has_words and is_sparse and n_rows == 1:
                titles.add(form)
        return titles

    def _repeats_a_title(self, row: Sequence[Any]) -> bool:
        for form in self._title_forms:
            # One cell is much quicker to compare than the whole row.
            position, text = form[0]
            if position < len(row) and _form_of_cell(row[position]) == text and _form_of(row) == form:
                return True
        return False

    def _key_text(self, row: Sequence[Any]) -> str:
        if self._key_position < len(row):
            return text_of(row[self._key_position])
        return ""

    def _is_row_of_totals(self, row: Sequence[Any]) -> bool:
        """Tells whether the row's key, or failing that its first value, is a word such as `Total`."""
        label = self._key_text(row).strip()
        if not label:
            first_value = next(cell for cell in row if not is_blank(cell))
            label = text_of(first_value).strip()
        return bool(TOTAL_LABEL.fullmatch(label))

    def _is_any_header(self, row: Sequence[Any]) -> bool:
        """Tells whether a row is the header of this table, or of another that has the same key."""
        has_key_cell = self._key_position < len(row)
        if has_key_cell and text_of(row[self._key_position]).strip(HEADER_PADDING) == self._key_header:
            return True
        # In another column, a value of data can spell the key's header. But a row of data has some number in it.
        texts = [cell.strip(HEADER_PADDING) for cell in row if isinstance(cell, str)]
        is_all_text = len(texts) == len(row)
        return is_all_text and self._key_header in texts and not any(text[:1].isdigit() for text in texts)

    def _repeats_the_header(self, row: Sequence[Any]) -> bool:
        table_keys = [header_key(header) for header in self._layout.headers if header]
        row_keys = [header_key(text_of(cell)) for cell in row if not is_blank(cell)]
        return row_keys == table_keys


def _form_of(row: Sequence[Any]) -> RowForm:
    return tuple((position, _form_of_cell(cell)) for position, cell in enumerate(row) if not is_blank(cell))


def _form_of_cell(cell: Any) -> str:
    return DIGITS.sub("#", normalized(text_of(cell)))


def _has_merged_words(form: RowForm) -> bool:
    """Tells whether a row begins with the same words twice, as where a title is merged across some columns."""
    texts = [text for _, text in form]
    return len(texts) > 1 and texts[0] == texts[1] and " " in texts[0]


def _is_row_of_units(row: Sequence[Any]) -> bool:
    """Tells whether a row names some unit and has no number, as a second line of the header does."""
    if _looks_like_note(row):
        return False
    texts = [text_of(cell).strip() for cell in row]
    names_a_unit = any(UNIT_LABEL.fullmatch(text) for text in texts)
    has_a_number = any(START_OF_NUMBER.match(text) for text in texts)
    return names_a_unit and not has_a_number


def _looks_like_note(row: Sequence[Any]) -> bool:
    """Tells whether a row is a comment or some words in its first cell, and nothing else."""
    first_cell = row[0]
    if not isinstance(first_cell, str):
        return False
    is_prose = first_cell.startswith("#") or " " in first_cell.strip()
    return is_prose and are_blank(row[1:])
