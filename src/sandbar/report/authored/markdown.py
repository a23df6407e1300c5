"""Turns Markdown into a document's sections. Raw HTML stays text, and nothing that the text points to is fetched."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from sandbar.report.document import Block, Section, SetOff, Table, plain, styled, unmarked

_PARSER = MarkdownIt("commonmark", {"html": False}).enable("table")
_STYLES = {"em": "italic", "strong": "bold"}
BULLET = "\N{BULLET}"


class MarkdownReader:
    def __init__(self, fill_in: Callable[[str], str]) -> None:
        """`fill_in` is given all the text but the code, and returns it with its quotations replaced."""
        self._fill_in = fill_in

    def sections(self, markdown: str) -> list[Section]:
        """Returns a section for each heading, at that heading's level. Text above them all has one with no title."""
        sections = [Section("", [])]
        for node in SyntaxTreeNode(_PARSER.parse(markdown)).children:
            if node.type == "heading":
                # The tag is one of h1 to h6.
                sections.append(Section(plain(self._text(node)), [], level=int(node.tag[1])))
            else:
                last = sections[-1]
                sections[-1] = replace(last, paragraphs=[*last.paragraphs, *self._blocks(node, depth=1)])
        if not sections[0].paragraphs:
            return sections[1:]
        return sections

    def _blocks(self, node: SyntaxTreeNode, depth: int) -> Iterator[Block]:
        if node.type in ("bullet_list", "ordered_list"):
            yield from self._items(node, depth)
        elif node.type == "blockquote":
            for child in node.children:
                for block in self._blocks(child, depth + 1):
                    yield SetOff(block, "quote", depth=depth) if isinstance(block, str) else block
        elif node.type in ("fence", "code_block"):
            yield SetOff(styled(unmarked(node.content.rstrip()), "code"), "code", depth=depth)
        elif node.type == "table":
            yield self._table(node)
        elif text := self._text(node):
            yield text

    def _items(self, list_node: SyntaxTreeNode, depth: int) -> Iterator[Block]:
        for number, item in enumerate(list_node.children, start=int(list_node.attrs.get("start", 1))):
            label = BULLET if list_node.type == "bullet_list" else f"{number}."
            for child in item.children:
                for block in self._blocks(child, depth + 1):
                    yield SetOff(block, "item", label, depth) if isinstance(block, str) else block
                    # Only an item's first paragraph has the label.
                    label = ""

    def _table(self, node: SyntaxTreeNode) -> Table:
        header_row, *body_rows = [row for part in node.children for row in part.children]
        return Table(
            name="",
            caption="",
            headers=[self._text(cell) for cell in header_row.children],
            is_numeric=[cell.attrs.get("style") == "text-align:right" for cell in header_row.children],
            rows=[[self._text(cell) for cell in row.children] for row in body_rows],
        )

    def _text(self, node: SyntaxTreeNode) -> str:
        if node.type == "text":
            return self._fill_in(unmarked(node.content))
        if node.type == "code_inline":
            return styled(unmarked(node.content), "code")
        if node.type in ("softbreak", "hardbreak"):
            return " "
        text = "".join(self._text(child) for child in node.children)
        if node.type in _STYLES:
            return styled(text, _STYLES[node.type])
        # A paper is printed, so it shows the address of a link or an image.
        address = node.attrs.get("href") or node.attrs.get("src")
        if address and node.markup != "autolink":
            return f"{text} ({address})"
        return text
