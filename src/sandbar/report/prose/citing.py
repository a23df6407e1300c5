"""Citing a document's exhibits and the literature."""

from collections.abc import Collection, Iterable
from importlib import resources

import yaml

from sandbar.report.document import Section, cite
from sandbar.report.wording import listed


class Citer:
    """Only the exhibits that a version has are cited."""

    def __init__(self, exhibits: Collection[str]) -> None:
        self._exhibits = exhibits

    def __contains__(self, name: str) -> bool:
        return name in self._exhibits

    def __call__(self, *names: str) -> str:
        """In brackets, to follow a statement."""
        found = [cite(name) for name in names if name in self]
        return f" ({'; '.join(found)})" * bool(found)

    def showing(self, what: str, *names: str) -> str:
        """A sentence, or nothing."""
        found = [cite(name) for name in names if name in self]
        return f"{listed(found)} show{'s' * (len(found) == 1)} {what}." * bool(found)


def paragraphs(*groups: Iterable[str]) -> list[str]:
    """Of groups of sentences, any of which may be empty."""
    return list(filter(None, (" ".join(filter(None, sentences)) for sentences in groups)))


def references(sections: Iterable[Section]) -> list[Section]:
    works = yaml.safe_load((resources.files("sandbar.report.prose") / "references.yml").read_text(encoding="utf-8"))
    text = " ".join(paragraph for section in sections for paragraph in section.paragraphs)
    cited = [work for words, work in works.items() if words in text]
    return [Section("References", cited)] * bool(cited)
