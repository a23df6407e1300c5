"""One description of a document, from which both the web page and the Word file are written.

An exhibit is a table or a figure. A paragraph is a string, in which `citation` and `italic` have marked some stretches.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

# Unicode keeps these two characters for private use, so they are in no one's text.
_CITATION_MARKER = "\ue000"
_ITALIC_MARKER = "\ue001"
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

    kind = "Table"


@dataclass(frozen=True)
class Picture:
    """A figure that has been saved to a file."""

    name: str
    caption: str
    file: Path

    kind = "Figure"


Exhibit = Table | Picture


class Run(NamedTuple):
    """A stretch of a paragraph that has one style throughout."""

    text: str
    is_italic: bool = False
    # The name of the exhibit that the text refers to, if it is a citation.
    cited: str | None = None


def citation(exhibit_name: str) -> str:
    """Returns a placeholder, which becomes text such as `Table 3` once the exhibits have been numbered."""
    return f"{_CITATION_MARKER}{exhibit_name}{_CITATION_MARKER}"


def italic(text: str) -> str:
    """Marks the text to be set in italics."""
    return f"{_ITALIC_MARKER}{text}{_ITALIC_MARKER}"


def plain(text: str) -> str:
    """Removes the marks of italics, for a place that cannot show them."""
    return text.replace(_ITALIC_MARKER, "")


@dataclass(frozen=True)
class Section:
    """A heading and the paragraphs below it. A subsection has level 2."""

    title: str
    paragraphs: list[str]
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

    def cited_in(self, paragraph: str) -> list[Exhibit]:
        """Returns the exhibits that the paragraph cites, each once and in the order of citation."""
        names = dict.fromkeys(_CITATION_PATTERN.findall(paragraph))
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
        """Splits the paragraph into plain text, italics and numbered citations."""
        for stretch, is_italic in _split_at_markers(paragraph, _ITALIC_MARKER):
            for text, is_citation in _split_at_markers(stretch, _CITATION_MARKER):
                if is_citation and text in self.numbers:
                    yield Run(f"{self.exhibits[text].kind} {self.numbers[text]}", cited=text)
                elif text:
                    yield Run(text, is_italic=is_italic)


def _split_at_markers(text: str, marker: str) -> Iterator[tuple[str, bool]]:
    """Yields each piece of the text, and whether it lies between a pair of the markers."""
    is_inside = False
    for piece in text.split(marker):
        yield piece, is_inside
        is_inside = not is_inside
