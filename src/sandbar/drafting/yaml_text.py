"""These functions write pieces of YAML. A draft is built as text, since a YAML library would drop its comments."""

import json
import re
from collections.abc import Mapping, Sequence

from sandbar.drafting.samples import Column

# Text of this form needs no quotes, even inside a list or a mapping.
PLAIN_TEXT = re.compile(r"[^\W_]([\w .()/-]*[\w).])?")
MAX_NAMES_IN_COMMENT = 8
# Any of a table's columns could be the answer to a question, so more of them are shown.
MAX_HEADERS_IN_COMMENT = 30
INDENT = "  "


def scalar(text: str) -> str:
    """Returns a text in a form that YAML reads back unchanged, with quotes only if it needs them."""
    if PLAIN_TEXT.fullmatch(text) and text.lower() != "null":
        return text
    # A JSON string is also a quoted string of YAML.
    return json.dumps(text, ensure_ascii=not text.isprintable())


def scalar_or_list(texts: Sequence[str]) -> str:
    """Returns one text as `a`, and several as `[a, b]`."""
    if len(texts) == 1:
        return scalar(texts[0])
    return "[" + ", ".join(map(scalar, texts)) + "]"


def headers_of(columns: Sequence[Column]) -> str:
    return scalar_or_list([column.header for column in columns])


def mapping(entries: Mapping[str, str]) -> str:
    """Returns `{key: value, key: value}`. The values must already be YAML."""
    return "{" + ", ".join(f"{key}: {value}" for key, value in entries.items()) + "}"


def names_for_comment(names: Sequence[str], at_most: int = MAX_NAMES_IN_COMMENT) -> str:
    """Returns the first few names, with an ellipsis if there are more."""
    shown = [scalar(name) for name in names[:at_most]]
    if len(names) > at_most:
        shown.append("...")
    return ", ".join(shown)


def headers_for_comment(columns: Sequence[Column]) -> str:
    return names_for_comment([column.header for column in columns], MAX_HEADERS_IN_COMMENT)


def indented(lines: Sequence[str]) -> list[str]:
    return [INDENT + line for line in lines]
