"""One description of a document, from which both the web page and the Word file are written.

An exhibit is a table or a figure. A paragraph is a string, in which `citation` and `styled` have marked some stretches.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

# Unicode keeps these characters for private use, so they are in no one's text.
_CITATION_MARKER = "\ue000"
# Each turns its style on, and then off again.
_STYLE_MARKERS = {
    "italic": "\ue001",
    "bold": "\ue002",
    "code": "\ue003",
    "subscript": "\ue004",
    "superscript": "\ue005",
}
_STYLE_OF_MARKER = {marker: style for style, marker in _STYLE_MARKERS.items()}
_STYLE_PATTERN = re.compile(f"([{''.join(_STYLE_OF_MARKER)}])")
_CITATION_PATTERN = re.compile(rf"{_CITATION_MARKER}(\w+){_CITATION_MARKER}")


@dataclass(frozen=True)
class Table:
    """A table whose cells have already been written as text."""

    name: str
    caption: str
    headers: list[str]
    # Whether each column holds numbers, which are aligned to the right.
    is_numeric: list[bool]
    rows: list[list[str]]
    # The address that each row's first cell links to, if the rows have links.
    links: list[str] = field(default_factory=list)
    # The positions of the rows that are set in bold, from 0.
    bold_rows: frozenset[int] = frozenset()
    # The background of some cells on a web page, by the positions of their row and column.
    shades: dict[tuple[int, int], str] = field(default_factory=dict)

    kind = "Table"


@dataclass(frozen=True)
class Picture:
    """A figure that has been saved to a file."""

    name: str
    caption: str
    file: Path

    kind = "Figure"


Exhibit = Table | Picture


@dataclass(frozen=True)
class SetOff:
    """A paragraph that is set off from the running text."""

    text: str
    style: Literal["item", "quote", "code", "equation"]
    # An item's bullet or number, or an equation's number.
    label: str = ""
    # The number of lists and quotations that it lies in.
    depth: int = 1


@dataclass(frozen=True)
class Placed:
    """An exhibit that stands here in every format. Word has the others after the text."""

    name: str


# What stands below a heading. A `Table` here is an author's own, which has no number.
Block = str | SetOff | Placed | Table


def text_of(block: Block) -> str:
    """Returns all the words of a block, with its citations."""
    if isinstance(block, SetOff):
        return block.text
    if isinstance(block, Placed):
        return citation(block.name)
    if isinstance(block, Table):
        return " ".join(" ".join(row) for row in [block.headers, *block.rows])
    return block


class Run(NamedTuple):
    """A stretch of a paragraph that has one style throughout."""

    text: str
    styles: frozenset[str] = frozenset()
    # The name of the exhibit that the text refers to, if it is a citation.
    cited: str | None = None


def citation(exhibit_name: str) -> str:
    """Returns a placeholder, which becomes text such as `Table 3` once the exhibits have been numbered."""
    return f"{_CITATION_MARKER}{exhibit_name}{_CITATION_MARKER}"


def styled(text: str, style: str) -> str:
    """Marks the text to be set as `italic`, `bold`, `code`, `subscript` or `superscript`."""
    marker = _STYLE_MARKERS[style]
    return f"{marker}{text}{marker}"


def italic(text: str) -> str:
    return styled(text, "italic")


def plain(text: str) -> str:
    """Removes the marks of styles, for a place that cannot show them."""
    return _STYLE_PATTERN.sub("", text)


def unmarked(text: str) -> str:
    """Removes from a user's text any character that would be taken for a mark."""
    return plain(text).replace(_CITATION_MARKER, "")


@dataclass(frozen=True)
class Section:
    """A heading and the paragraphs below it. A subsection has level 2."""

    title: str
    paragraphs: Sequence[Block]
    level: int = 1


@dataclass(frozen=True)
class Document:
    """A paper or the overview, with everything that is needed to write it in any format."""

    title: str
    subtitle: str
    # Labels for the head of every page, such as SYNTHETIC DATA.
    marks: list[str]
    # Warnings that stand below the title.
    notices: list[str]
    sections: list[Section]
    exhibits: dict[str, Exhibit]
    authors: Sequence[str] = ()
    # The number that a meeting or a series gives to the paper.
    number: str | None = None

    def cited_in(self, paragraph: Block) -> list[Exhibit]:
        """Returns the exhibits that the paragraph cites, each once and in the order of citation."""
        names = dict.fromkeys(_CITATION_PATTERN.findall(text_of(paragraph)))
        return [self.exhibits[name] for name in names if name in self.exhibits]

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The number of each exhibit, by its name.

        Tables and figures are numbered apart, in the order in which the text first cites them. An exhibit that the
        text never cites gets no number and is not shown.
        """
        numbers: dict[str, int] = {}
        count_by_kind: Counter[str] = Counter()
        for section in self.sections:
            for paragraph in section.paragraphs:
                for exhibit in self.cited_in(paragraph):
                    if exhibit.name not in numbers:
                        count_by_kind[exhibit.kind] += 1
                        numbers[exhibit.name] = count_by_kind[exhibit.kind]
        return numbers

    def runs(self, paragraph: str) -> Iterator[Run]:
        """Splits the paragraph into stretches of one style, and numbered citations."""
        styles: frozenset[str] = frozenset()
        for stretch in _STYLE_PATTERN.split(paragraph):
            if stretch in _STYLE_OF_MARKER:
                styles = styles.symmetric_difference([_STYLE_OF_MARKER[stretch]])
                continue
            for text, is_citation in _split_at_markers(stretch, _CITATION_MARKER):
                if is_citation and text in self.numbers:
                    yield Run(f"{self.exhibits[text].kind} {self.numbers[text]}", cited=text)
                elif text:
                    yield Run(text, styles)

    def with_plain_cells(self, table: Table) -> Table:
        """Returns an author's table with its citations as numbers and without styles, which a cell cannot have."""

        def plain_row(cells: list[str]) -> list[str]:
            return ["".join(run.text for run in self.runs(cell)) for cell in cells]

        return replace(table, headers=plain_row(table.headers), rows=[plain_row(row) for row in table.rows])


def _split_at_markers(text: str, marker: str) -> Iterator[tuple[str, bool]]:
    """Yields each piece of the text, and whether it lies between a pair of the markers."""
    is_inside = False
    for piece in text.split(marker):
        yield piece, is_inside
        is_inside = not is_inside
