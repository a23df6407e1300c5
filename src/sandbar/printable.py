"""A user's text can hold control characters, which no document or comment should."""

import re

# These are Unicode's controls other than the tab and the line feed, and the two characters that XML also forbids.
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


def printable(text: str) -> str:
    """Puts a space in the place of each control character."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def on_one_line(text: str) -> str:
    """Returns printable text with a single space in the place of each run of spaces and line breaks."""
    return " ".join(printable(text).split())
