"""This module writes the lines that map the values of a set: its date, position, depth, soak time and hooks."""

from typing import NamedTuple

from sandbar.drafting import roles, yaml_text
from sandbar.drafting.column_lines import mapping_lines, question_line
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


class SetLines:
    """These are the lines for a set's values. A choice of columns that could move an index is left as a question.

    Attributes:
        in_sets: The lines under `sets.columns`.
        in_catches: The lines under `catches.columns`, for an effort that only the catches give.
        has_soak, has_hooks: Whether either list has a line for that effort.
    """

    def __init__(self, tables: SurveyTables) -> None:
        self._sets = tables.sets
        self._separate_catches = tables.catches if tables.has_separate_catches else None

        soak_lines = _effort_lines("soak", self._sets)
        start_and_end_lines = [] if soak_lines else self._start_and_end_lines()
        hooks_lines = self._hooks_lines()
        self.in_sets = [
            *self._year_lines(),
            *(start_and_end_lines or self._date_lines()),
            *self._coordinate_lines(LATITUDE),
            *self._coordinate_lines(LONGITUDE),
            *mapping_lines("depth", self._sets.candidates("depth")),
            *soak_lines,
            *hooks_lines,
        ]
        self.has_soak = bool(soak_lines or start_and_end_lines)
        self.has_hooks = bool(hooks_lines)

        self.in_catches: list[str] = []
        if self._separate_catches and not self.has_soak:
            self.in_catches += _effort_lines("soak", self._separate_catches)
            self.has_soak = bool(self._separate_catches.candidates("soak"))
        if self._separate_catches and not self.has_hooks:
            self.in_catches += _effort_lines("hooks", self._separate_catches)
            self.has_hooks = bool(self._separate_catches.candidates("hooks"))

    def _year_lines(self) -> list[str]:
        years = self._sets.candidates("year")
        if len({tuple(column.codes) for column in years}) > 1:
            return [question_line("year", years)]
        if not years and not self._sets.candidates("date"):
            return [f"year: {UNANSWERED}  # or map `date` instead"]
        return mapping_lines("year", years)

    def _date_lines(self) -> list[str]:
        return mapping_lines("date", self._sets.candidates("date"))

    def _start_and_end_lines(self) -> list[str]:
        """Returns the set's start and end, from which its soak time follows, if the table has both."""
        dates = self._sets.candidates("date")
        times = self._sets.candidates("time")
        if not dates:
            return []
        clock_columns = times or [column for column in dates if column.values_match(roles.DATE_WITH_TIME_VALUE)]
        start, end = _start_and_end_among(clock_columns)
        if start is None or end is None:
            return []
        if not times:
            return [f"start: {yaml_text.headers_of([start])}", f"end: {yaml_text.headers_of([end])}"]

        # A time of day needs a date before it. Gear that is left for days is hauled on a date of its own.
        _, end_date = _start_and_end_among(dates)
        return [
            f"start: {yaml_text.headers_of([dates[0], start])}",
            f"end: {yaml_text.headers_of([end_date or dates[0], end])}",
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
            return mapping_lines(axis.role, candidates)

        value = yaml_text.mapping({"column": yaml_text.headers_of(columns), **options})
        line = f"{axis.role}: {value}"
        if options.get("format") == UNANSWERED:
            line += "  # ddmm, if 3830.00 is 38 degrees 30 minutes"
        return [line]

    def _hooks_lines(self) -> list[str]:
        """Maps the hooks of the sets. If the catches have other counts of hooks, it asks which is the effort."""
        set_columns = self._sets.candidates("hooks")
        if not set_columns or not self._separate_catches:
            return _effort_lines("hooks", self._sets)
        catch_columns = self._separate_catches.candidates("hooks")
        only_in_catches = [column for column in catch_columns if not self._sets.sample.column(column.header)]
        if not only_in_catches:
            return _effort_lines("hooks", self._sets)
        advice = f"or move this line to the catches, for {yaml_text.headers_for_comment(only_in_catches)}"
        return [question_line("hooks", set_columns, advice)]


def _effort_lines(role: str, table: DraftTable) -> list[str]:
    """Maps the soak time or the hooks, unless columns that differ could each be it."""
    candidates = table.candidates(role)
    if len({tuple(column.codes) for column in candidates}) > 1:
        return [question_line(role, candidates)]
    if candidates and roles.is_part_of_a_total(candidates[0]):
        return [question_line(role, candidates, "or delete this line, if that is not all that were fished")]
    return mapping_lines(role, candidates)


def _start_and_end_among(columns: list[Column]) -> tuple[Column | None, Column | None]:
    """Returns the columns of the start and of the end. `Haul start` is a start only if nothing was set before it."""
    starts = [column for column in columns if column.header_has(roles.START_WORDS)]
    starts.sort(key=lambda column: column.header_has(roles.END_WORDS))
    if not starts:
        return None, None
    ends = [column for column in columns if column is not starts[0] and column.header_has(roles.END_WORDS)]
    # `Set end` is when the last hook went in, and the soak goes on until the haul.
    ends.sort(key=lambda column: column.header_has(r"set|deploy|shoot"))
    return starts[0], next(iter(ends), None)


def _first_with_header(columns: list[Column], pattern: str) -> Column | None:
    return next((column for column in columns if column.header_has(pattern)), None)
