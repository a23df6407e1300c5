"""This module writes the lines under `columns` in each table of a draft."""

from typing import NamedTuple

from sandbar.drafting import roles, yaml_text
from sandbar.drafting.samples import Column
from sandbar.drafting.tables import DraftTable, SurveyTables
from sandbar.survey.loading import UNANSWERED

DEGREES_WORDS = r"deg|(lat|lon) ?d$"
MINUTES_WORDS = r"min|(lat|lon) ?m$"


class _Axis(NamedTuple):
    role: str
    # A larger value cannot be in decimal degrees.
    max_degrees: int
    # A header such as `Longitude W` says that its positive values lie in this hemisphere.
    negative_hemisphere: str
    hemisphere_words: str


LATITUDE = _Axis("latitude", 90, "south", r"\b(s|south)$")
LONGITUDE = _Axis("longitude", 360, "west", r"\b(w|west)$")


class ColumnMapper:
    """A mapper gives each role its likeliest column, or asks the user where a wrong guess could move an index.

    It notes the roles that it has written in `mapped_roles`, on which later lines depend. So ask it for the sets,
    the catches and the lengths in that order. A method that returns a list returns no line for a role with no column.
    """

    def __init__(self, tables: SurveyTables) -> None:
        self.mapped_roles: set[str] = set()
        self._tables = tables
        self._sets = tables.sets
        self._catches = tables.catches

    def set_lines(self) -> list[str]:
        lines = self._role_lines("year", self._sets)
        lines += self._date_lines()
        lines += self._coordinate_lines(LATITUDE)
        lines += self._coordinate_lines(LONGITUDE)
        lines += self._role_lines("depth", self._sets)
        lines += self._effort_lines("soak", self._sets)
        lines += self._set_hooks_lines()
        return lines

    def catch_lines(self) -> list[str]:
        lines = self._role_lines("species", self._catches)
        if lines:
            lines += self._amount_lines()
        else:
            lines = self._by_species_lines()
        if self._tables.has_separate_catches:
            lines += self._effort_lines("soak", self._catches)
            lines += self._effort_lines("hooks", self._catches)
        return lines

    def length_lines(self, lengths: DraftTable) -> list[str]:
        lines = []
        for role in ("species", "length", "count", "sex"):
            lines += self._role_lines(role, lengths)
        return lines

    def _role_lines(self, role: str, table: DraftTable, ask_if_several: bool = False) -> list[str]:
        """Returns the line that maps a role. Its comment names any other columns that could have the role."""
        candidates = table.candidates(role)
        if not candidates:
            return []
        self.mapped_roles.add(role)
        headers = [column.header for column in candidates]
        if len(candidates) > 1 and ask_if_several:
            return [f"{role}: {UNANSWERED}  # one of {yaml_text.names_for_comment(headers)}"]

        column = candidates[0]
        value = yaml_text.scalar(column.header)
        comments = []
        if role in roles.UNIT_WORDS:
            unit = roles.stated_unit(role, column)
            value = yaml_text.mapping({"column": value, "unit": unit or UNANSWERED})
            if unit is None:
                comments.append(f"the unit is one of {', '.join(roles.UNIT_WORDS[role])}")
        elif role == "count" and _has_fractions(column):
            value = yaml_text.mapping({"column": value, "type": "number"})
        if len(candidates) > 1:
            comments.append(f"or {yaml_text.names_for_comment(headers[1:])}")

        line = f"{role}: {value}"
        if comments:
            line += f"  # {'; '.join(comments)}"
        return [line]

    def _date_lines(self) -> list[str]:
        """Returns the set's start and end if its soak time must come from those, and otherwise its date."""
        start_and_end = self._start_and_end_lines()
        if start_and_end and not self._sets.candidates("soak"):
            self.mapped_roles.add("soak")
            return start_and_end
        lines = self._role_lines("date", self._sets)
        if not lines and "year" not in self.mapped_roles:
            return [f"year: {UNANSWERED}  # or map `date` instead"]
        return lines

    def _start_and_end_lines(self) -> list[str]:
        dates = self._sets.candidates("date")
        times = self._sets.candidates("time")
        if not dates:
            return []
        if times:
            # A time of day needs the date before it.
            date_prefix = [dates[0]]
            clock_columns = times
        else:
            date_prefix = []
            clock_columns = [column for column in dates if column.values_match(roles.DATE_WITH_TIME_VALUE)]

        start = _first_with_header(clock_columns, roles.START_WORDS)
        end = _first_with_header(clock_columns, roles.END_WORDS)
        if start is None or end is None or start is end:
            return []
        return [
            f"start: {yaml_text.headers_of([*date_prefix, start])}",
            f"end: {yaml_text.headers_of([*date_prefix, end])}",
        ]

    def _coordinate_lines(self, axis: _Axis) -> list[str]:
        """Returns the line for the latitude or the longitude, with its format and hemisphere where those show."""
        candidates = self._sets.candidates(axis.role)
        if not candidates:
            return []
        likeliest = candidates[0]
        degrees = _first_with_header(candidates, DEGREES_WORDS)
        minutes = _first_with_header(candidates, MINUTES_WORDS)

        columns = [likeliest]
        options = {}
        if degrees and minutes:
            columns = [degrees, minutes]
            options["format"] = "degrees_minutes"
        elif any(abs(number) > axis.max_degrees for number in likeliest.numbers):
            options["format"] = UNANSWERED
        if likeliest.header_has(axis.hemisphere_words):
            options["hemisphere"] = axis.negative_hemisphere
        if not options:
            return self._role_lines(axis.role, self._sets)

        value = yaml_text.mapping({"column": yaml_text.headers_of(columns), **options})
        line = f"{axis.role}: {value}"
        if options.get("format") == UNANSWERED:
            line += "  # ddmm, if 3830.00 is 38 degrees 30 minutes"
        return [line]

    def _effort_lines(self, role: str, table: DraftTable) -> list[str]:
        """Maps the soak time or the hooks, once in a draft. A choice of columns can move an index, so it is asked."""
        if role in self.mapped_roles:
            return []
        return self._role_lines(role, table, ask_if_several=True)

    def _set_hooks_lines(self) -> list[str]:
        """Maps the hooks of the sets. If the catches have other counts of hooks, it asks which is the effort."""
        lines = self._effort_lines("hooks", self._sets)
        if not lines or not self._tables.has_separate_catches:
            return lines
        catch_headers = [column.header for column in self._catches.candidates("hooks")]
        only_in_catches = [header for header in catch_headers if not self._sets.sample.column(header)]
        if not only_in_catches:
            return lines
        set_headers = [column.header for column in self._sets.candidates("hooks")]
        set_choices = yaml_text.names_for_comment(set_headers)
        catch_choices = yaml_text.names_for_comment(only_in_catches)
        return [f"hooks: {UNANSWERED}  # {set_choices}; or move this line to the catches, for {catch_choices}"]

    def _amount_lines(self) -> list[str]:
        """Returns the count and the weight of catches that have a row for each species."""
        lines = self._role_lines("count", self._catches, ask_if_several=True)
        lines += self._role_lines("weight", self._catches, ask_if_several=True)
        if not lines:
            return ["# With neither count nor weight, a row is one animal."]
        return lines

    def _by_species_lines(self) -> list[str]:
        """Returns the count of catches that have a column for each species."""
        self.mapped_roles.add("count")
        species_columns = columns_of_single_species(self._catches)
        lines = [
            "count:  # or `weight`, with its `unit`. Delete the columns that are not species",
            "  type: number",
        ]
        if any(column.has_missing_values for column in species_columns):
            lines.append(f"  blank: {UNANSWERED}  # zero, or missing if a blank means not counted")
        if species_columns:
            lines.append("  by_species:")
        else:
            lines.append(f"  by_species: {UNANSWERED}  # as {{Name: header}}")
        for column in species_columns:
            header = yaml_text.scalar(column.header)
            lines.append(f"    {header}: {header}")
        return lines


def columns_of_single_species(catches: DraftTable) -> list[Column]:
    """Returns the columns that could each be the catch of one species."""
    return [column for column in catches.columns if roles.may_be_catch_of_one_species(column)]


def _first_with_header(columns: list[Column], pattern: str) -> Column | None:
    return next((column for column in columns if column.header_has(pattern)), None)


def _has_fractions(column: Column) -> bool:
    return any(not number.is_integer() for number in column.numbers)
