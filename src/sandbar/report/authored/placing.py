"""Puts the author's sections among those that Sandbar writes. A section's heading decides where it goes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from sandbar.report.authored.markdown import MarkdownReader
from sandbar.report.document import Block, Section, SetOff
from sandbar.report.prose.citing import with_references
from sandbar.survey.schema import AuthorText

INTRODUCTION = "introduction"
SURVEY = "the survey"
REFERENCES = "references"
# Other usual headings for the same parts of a paper.
SYNONYMS = {
    "": INTRODUCTION,
    "background": INTRODUCTION,
    "survey": SURVEY,
    "survey description": SURVEY,
    "description of the survey": SURVEY,
    "the fishery": SURVEY,
    "literature cited": REFERENCES,
}
BEFORE_METHODS = (INTRODUCTION, SURVEY)
# The author's text under one of these headings joins Sandbar's.
SHARED = ("abstract", "methods", "results")
KNOWN_PARTS = (*BEFORE_METHODS, *SHARED, "discussion", REFERENCES)
DEEPEST_LEVEL = 3

# The parts of a paper by their headings in lower case. Each is a section, followed by its subsections.
Parts = dict[str, list[Section]]


def with_authors_sections(
    generated: Sequence[Section], texts: Sequence[AuthorText], fill_in: Callable[[str], str]
) -> list[Section]:
    """Returns all the sections of a paper, down to its references. The last of `generated` stays last before those."""
    parts = _merged_parts(texts, MarkdownReader(fill_in))
    references = [_as_reference(block) for section in parts.pop(REFERENCES, []) for block in section.paragraphs]

    *body, closing = generated
    sections: list[Section] = []
    for key, own_sections in _parts_of(body).items():
        if key == "methods":
            for earlier_key in BEFORE_METHODS:
                sections.extend(parts.pop(earlier_key, []))
        sections.extend(_joined(own_sections, parts.pop(key, [])))
    for later_sections in parts.values():
        sections.extend(later_sections)
    return with_references([*sections, closing], references)


def _merged_parts(texts: Sequence[AuthorText], reader: MarkdownReader) -> Parts:
    """Joins the user's parts that have one heading. They take the place of a program's part with that heading."""
    programs_parts: Parts = {}
    users_parts: Parts = {}
    for text in texts:
        parts = programs_parts if text.is_of_program else users_parts
        for key, sections in _parts_of(reader.sections(text.markdown)).items():
            parts[key] = _joined(parts.get(key, []), sections)

    programs_references = programs_parts.pop(REFERENCES, [])
    merged = programs_parts | users_parts
    if programs_parts.keys() - users_parts.keys():
        merged[REFERENCES] = [*programs_references, *users_parts.get(REFERENCES, [])]
    # A heading with nothing below it removes a program's part.
    return {key: sections for key, sections in merged.items() if any(section.paragraphs for section in sections)}


def _parts_of(sections: Sequence[Section]) -> Parts:
    """Groups sections under their top headings, and renumbers the levels so that those are at level 1."""
    parts: Parts = {}
    key = None
    top_level = 0
    for section in sections:
        # An author may put a title at the top of the file, and the usual headings one level below it.
        is_below_a_title = key not in KNOWN_PARTS and _key_of(section.title) in KNOWN_PARTS
        if key is None or section.level <= top_level or is_below_a_title:
            key = _key_of(section.title)
            # Text above the first heading has no subsections.
            top_level = section.level if section.title else 6
            opening = Section(section.title or "Introduction", section.paragraphs)
            parts[key] = _joined(parts.get(key, []), [opening])
        else:
            parts[key].append(replace(section, level=min(section.level - top_level + 1, DEEPEST_LEVEL)))
    return parts


def _key_of(title: str) -> str:
    key = re.sub(r"^[\d.]+\s+", "", title).strip().casefold()
    return SYNONYMS.get(key, key)


def _joined(first: list[Section], second: list[Section]) -> list[Section]:
    """Continues one part with another. The text below their two headings comes first, and then their subsections."""
    if not first or not second:
        return first or second
    opening = replace(first[0], paragraphs=[*first[0].paragraphs, *second[0].paragraphs])
    return [opening, *first[1:], *second[1:]]


def _as_reference(block: Block) -> Block:
    """Takes the bullet off a reference."""
    if isinstance(block, SetOff):
        return block.text
    return block
