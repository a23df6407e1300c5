"""Cites a document's tables and figures, joins sentences into paragraphs, and lists the literature that they cite."""

from collections.abc import Collection, Iterable, Sequence
from importlib import resources

import yaml

from sandbar.report.document import Block, Section, citation, plain, text_of
from sandbar.words import listed


class Citer:
    """Writes citations of tables and figures by their names, and passes over any that the document lacks."""

    def __init__(self, exhibit_names: Collection[str]) -> None:
        self._exhibit_names = exhibit_names

    def has(self, name: str) -> bool:
        """Whether the document has an exhibit of this name."""
        return name in self._exhibit_names

    def in_brackets(self, *names: str) -> str:
        """Returns text such as ` (Table 1; Figure 2)` to end a statement, or empty text if there is nothing to cite."""
        citations = self._citations(names)
        if not citations:
            return ""
        return f" ({'; '.join(citations)})"

    def showing(self, subject: str, *names: str) -> str:
        """Returns a sentence such as `Figure 2 shows the mesh.`, or empty text if there is nothing to cite."""
        citations = self._citations(names)
        if not citations:
            return ""
        verb = "shows" if len(citations) == 1 else "show"
        return f"{listed(citations)} {verb} {subject}."

    def _citations(self, names: Iterable[str]) -> list[str]:
        return [citation(name) for name in names if self.has(name)]


def paragraphs(*sentence_groups: Iterable[str]) -> list[str]:
    """Joins each group of sentences into a paragraph. Empty sentences and empty paragraphs are dropped."""
    texts = []
    for sentences in sentence_groups:
        text = " ".join(sentence for sentence in sentences if sentence)
        if text:
            texts.append(text)
    return texts


def with_references(sections: Sequence[Section], authors_works: Sequence[Block] = ()) -> list[Section]:
    """Returns the sections, followed by one alphabetical list of the works that they cite and of the author's own."""
    all_paragraphs: list[str] = []
    for section in sections:
        all_paragraphs.extend(text_of(block) for block in section.paragraphs)
    text = " ".join(all_paragraphs)

    file = resources.files("sandbar.report.prose") / "references.yml"
    works = yaml.safe_load(file.read_text(encoding="utf-8"))
    cited_works = [reference for authors_and_year, reference in works.items() if authors_and_year in text]
    all_works = [*cited_works, *authors_works]
    if not all_works:
        return list(sections)
    all_works.sort(key=lambda work: plain(text_of(work)).casefold())
    return [*sections, Section("References", all_works)]
