"""One description of a document, which HTML and Word are both written from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

# Unicode keeps these two for private use, so they are in no one's text.
_CITE, _SLANT = "\ue000", "\ue001"


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    headers: list[str]
    is_numeric: list[bool]
    rows: list[list[str]]
    links: list[str] = field(default_factory=list)  # for each row's first cell

    kind = "Table"


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    file: Path

    kind = "Figure"


Exhibit = Table | Picture


class Run(NamedTuple):
    """A stretch of a paragraph."""

    text: str
    is_italic: bool = False
    cited: str | None = None


def cite(name: str) -> str:
    """Stands in a paragraph for `Table 3`, or whatever the exhibit's number turns out to be."""
    return f"{_CITE}{name}{_CITE}"


def italic(text: str) -> str:
    return f"{_SLANT}{text}{_SLANT}"


def plain(text: str) -> str:
    return text.replace(_SLANT, "")


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: list[str]
    level: int = 1


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    marks: list[str]  # for every page, such as SYNTHETIC DATA
    notices: list[str]
    sections: list[Section]
    exhibits: dict[str, Exhibit]

    def cited_in(self, paragraph: str) -> list[Exhibit]:
        return [
            self.exhibits[name]
            for name in dict.fromkeys(re.findall(f"{_CITE}(\\w+){_CITE}", paragraph))
            if name in self.exhibits
        ]

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Tables and figures are each numbered as the text first cites them. One that it never cites is not shown."""
        numbers: dict[str, int] = {}
        for paragraph in (each for section in self.sections for each in section.paragraphs):
            for exhibit in self.cited_in(paragraph):
                numbers.setdefault(exhibit.name, 1 + sum(self.exhibits[name].kind == exhibit.kind for name in numbers))
        return numbers

    def runs(self, paragraph: str) -> Iterator[Run]:
        for at, stretch in enumerate(paragraph.split(_SLANT)):
            for within, text in enumerate(stretch.split(_CITE)):
                if within % 2 and text in self.numbers:
                    yield Run(f"{self.exhibits[text].kind} {self.numbers[text]}", cited=text)
                elif text:
                    yield Run(text, is_italic=bool(at % 2))
