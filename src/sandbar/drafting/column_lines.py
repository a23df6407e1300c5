"""This module writes the line that maps one field to a column, or that asks which column it is."""

from collections.abc import Sequence

from sandbar.drafting import roles, yaml_text
from sandbar.drafting.samples import Column
from sandbar.survey.loading import UNANSWERED


def mapping_lines(role: str, candidates: Sequence[Column]) -> list[str]:
    """Maps a role to the first of its candidates, and names the others in a comment. With none, there is no line."""
    if not candidates:
        return []
    comments = []
    if len(candidates) > 1:
        comments.append(f"or {yaml_text.headers_for_comment(candidates[1:])}")
    return [_line(role, yaml_text.scalar(candidates[0].header), candidates[:1], comments)]


def question_line(role: str, choices: Sequence[Column], advice: str | None = None) -> str:
    """Asks which of some columns has a role."""
    comments = [f"one of {yaml_text.headers_for_comment(choices)}"]
    if advice:
        comments.append(advice)
    return _line(role, UNANSWERED, choices, comments)


def _line(role: str, value: str, columns: Sequence[Column], comments: list[str]) -> str:
    """Returns a line with the unit or the type that suits whichever of these columns it maps."""
    if role in roles.UNIT_WORDS:
        unit = common_unit(role, columns)
        value = yaml_text.mapping({"column": value, "unit": unit or UNANSWERED})
        if unit is None:
            comments = [*comments, unit_choices(role)]
    elif role == "count" and any(column.has_fractions for column in columns):
        value = yaml_text.mapping({"column": value, "type": "number"})
    if comments:
        return f"{role}: {value}  # {'; '.join(comments)}"
    return f"{role}: {value}"


def common_unit(role: str, columns: Sequence[Column]) -> str | None:
    """Returns the unit that the headers of all these columns state, if there is one."""
    units = {roles.stated_unit(role, column) for column in columns}
    return units.pop() if len(units) == 1 else None


def unit_choices(role: str) -> str:
    return f"the unit is one of {', '.join(roles.UNIT_WORDS[role])}"
