"""Reads the author's own sections of a paper: `paper.md` for every index of a survey, and `<index_id>.md` for one.

The texts are stored with the survey's settings, so that a report needs only the warehouse and a release keeps them.
"""

import re
from pathlib import Path

from sandbar.errors import Faults, SettingsError, nearest
from sandbar.projects import current_project
from sandbar.reading.delimited import open_text
from sandbar.reading.file_patterns import visible_entries
from sandbar.survey.schema import AuthorText, Survey

FOR_EVERY_INDEX = "paper.md"
MAX_BYTES = 1_000_000

# A quotation is a name in double braces, such as {{ last_year }} or {{ estimate.2024 }}.
QUOTATION = re.compile(r"\{\{\s*([A-Za-z][\w. -]*?)\s*\}\}")
# Code is shown as it was typed. This matches a fenced block, or a span between backticks.
_CODE = re.compile(r"^```.*?^```|`[^`\n]+`", re.DOTALL | re.MULTILINE)

NAMES = (
    "species",
    "survey",
    "unit",
    "version",
    "first_year",
    "last_year",
    "n_years",
    "n_sets",
    "n_positive",
    "percent_positive",
    "last_estimate",
    "highest_year",
    "highest_estimate",
    "lowest_year",
    "lowest_estimate",
    "median_cv",
    "mohns_rho",
    "overall_change",
    "recent_change",
    "annual_change",
    "concern",
)
# These columns of indices.estimates are quoted with a year, as in `cv.2024`.
YEARLY_NAMES = ("estimate", "cv", "lcl", "ucl", "scaled", "nominal_cpue", "n", "n_positive")
# These are quoted for the number of a table or a figure, such as `Figure 1`. Each has its exhibit's name.
EXHIBITS = {
    "index_figure": "index",
    "index_table": "index_table",
    "trends_table": "trends",
    "health_table": "health",
    "map_figure": "map",
    "lengths_figure": "lengths",
    "retrospective_figure": "retrospective",
}


def with_author_texts(survey_id: str, survey: Survey, folder: Path | None, faults: Faults) -> Survey:
    """Returns the survey with its texts: a program's before the user's, and `paper.md` before an index's own."""
    if survey.author_texts:
        faults.errors.append(SettingsError(f"{survey_id}: author_texts is not a key. Write the text in paper.md."))

    index_id_by_file: dict[str, str | None] = {FOR_EVERY_INDEX: None}
    for index_id in survey.indices:
        index_id_by_file.setdefault(f"{index_id.lower()}.md", index_id)

    texts = []
    for source in (current_project().program_folders().get(survey_id), folder):
        if source is None:
            continue
        files = {path.name.lower(): path for path in visible_entries(source) if path.is_file()}
        for name, owner in index_id_by_file.items():
            if name in files:
                with faults.collecting(files[name]):
                    markdown = _read(files[name])
                    texts.append(AuthorText(index_id=owner, markdown=markdown, is_of_program=source != folder))
    return survey.model_copy(update={"author_texts": texts})


def _read(path: Path) -> str:
    if path.stat().st_size > MAX_BYTES:
        raise SettingsError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    try:
        with open_text(path.read_bytes()) as file:
            markdown = "\n".join(file.read().splitlines())
    except UnicodeDecodeError:
        raise SettingsError("the text is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8") from None
    _check_quotations(markdown)
    return markdown


def _check_quotations(markdown: str) -> None:
    # Code gives way to its line breaks alone, so that the lines keep their numbers.
    prose = _CODE.sub(lambda code: "\n" * code[0].count("\n"), markdown)
    known_names = [*NAMES, *EXHIBITS, *(f"{name}.YEAR" for name in YEARLY_NAMES)]
    problems = []
    for number, line in enumerate(prose.split("\n"), start=1):
        for name in QUOTATION.findall(line):
            if not _is_known(name):
                problems.append(
                    f"line {number}: '{name}' cannot be quoted; the nearest is {nearest(name, known_names)}"
                )
    if problems:
        raise SettingsError(f"{'; '.join(problems)}. To show double braces as they are, put them between backticks.")


def _is_known(name: str) -> bool:
    column, has_year, year = name.partition(".")
    if has_year:
        return column in YEARLY_NAMES and year.isdecimal()
    return name in NAMES or name in EXHIBITS
