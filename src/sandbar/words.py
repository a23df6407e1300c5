"""English for messages: plurals and lists."""

from collections.abc import Iterable


def plural(noun: str, count: float) -> str:
    """The noun as it is written after that count: `set` after 1, and `sets` after any other."""
    if count == 1:
        return noun
    return f"{noun}s"


def count_of(count: int, noun: str) -> str:
    """A count with its noun, such as `1 set` or `1,200 sets`."""
    return f"{count:,} {plural(noun, count)}"


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """The items as a sentence lists them, such as `year, region and depth`."""
    names = [str(item) for item in items]
    if len(names) < 2:
        return "".join(names)
    all_but_last = ", ".join(names[:-1])
    # Without a last comma, an `and` inside an item would read as the end of the list.
    if len(names) > 2 and any(" and " in name for name in names):
        all_but_last += ","
    return f"{all_but_last} {conjunction} {names[-1]}"
