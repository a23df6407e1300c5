"""Which column of a table is which, by its header and its values."""

import re
from collections.abc import Callable, Iterable

from sandbar.drafting.samples import Column

DATE = r"(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+\d{1,4}([ t].*)?|\d{1,2}[a-z]{3}\d{2,4}.*"
TIME = r"\d{1,2}:\d\d(:\d\d)?( ?[ap]m)?"
START, END = r"start|begin|\bin\b|\bset\b|deploy|shoot", r"\bend|\bout\b|haul|retriev|stop|finish"
NOT_A_SPECIES = r"month|\b(day|id|code)\b|temp|sal|oxy|effort|area|dist|speed|^[xy]$|station|set|haul|tow|trip"
RAISING = r"factor|rais|expan|sub ?sampl"

# The words that state each unit. Nothing else is ever taken for one.
UNITS = {
    "depth": {"m": "m|met(er|re)s?", "ft": "ft|feet", "fathom": "fm|fms|fath|fathoms?"},
    "soak": {"second": "s|secs?|seconds", "minute": "mins?|minutes", "hour": "h|hrs?|hours", "day": "days"},
    "weight": {"g": "g|grams?", "kg": "kgs?|kilo(gram)?s", "t": "t|tonnes", "lb": "lbs?|pounds"},
    "length": {"mm": "mm", "cm": "cm", "in": "inch(es)?"},
}


def _is_amount(column: Column) -> bool:
    return bool(column.numbers) and sum(number < 0 for number in column.numbers) <= 1


def _is_position(column: Column) -> bool:
    return bool(column.numbers) or column.looks_like(r"[nsew]?[ -]*\d.*")


TESTS: dict[str, Callable[[Column], bool]] = {
    "species": lambda c: (
        c.says(r"species|tax(on|a)|\bspp?\b|\bspec\b|(common|scientific|latin|sci) ?name|aphia")
        or (not c.says("vessel|name") and c.looks_like(r"[a-z]{4,} [a-z]+(us|is|um|ae|ii|ata)"))
    ),
    "year": lambda c: c.says(r"\b(year|yr)\b") and bool(c.numbers) and all(1900 <= n <= 2100 for n in c.numbers),
    "date": lambda c: c.looks_like(DATE) or (c.says(r"\bdate\b") and bool(c.counts)),
    "time": lambda c: c.looks_like(TIME),
    "latitude": lambda c: c.says(r"lat(itude|[dms])?\b") and _is_position(c),
    "longitude": lambda c: c.says(r"lon(g|gitude|[dms])?\b") and _is_position(c),
    "depth": lambda c: c.says("depth") and _is_amount(c),
    "soak": lambda c: c.says(r"soak|duration|\bdur\b|^(minutes|hours)( fished)?$") and _is_amount(c),
    "hooks": lambda c: (
        c.says(r"hooks|hook ?count|(\bn|\bno|num|number) hook")
        and _is_amount(c)
        and not c.says(r"\bper\b|size|skate|basket")
        and "/" not in c.header
    ),
    "length": lambda c: c.says(r"length|\b(fl|tl|len|lngt)\b") and _is_amount(c) and not c.says("line|net|vessel|tow"),
    "weight": lambda c: c.says(r"weight|\bwg?t\b|biomass|pounds|grams|\b(kg|lbs?)\b") and _is_amount(c),
    "count": lambda c: (
        c.says(r"count|number|^(n|no|num|total|catch|abundance|qty)$|caught|individuals")
        and not c.says(r"hook|\b(row|set|haul|tow|station|trip|cruise|skate|tag|vessel|sample)|weight|\bkg\b")
        and _is_amount(c)
    ),
    "sex": lambda c: c.says(r"\bsex\b"),
}


def candidates(role: str, columns: Iterable[Column]) -> list[Column]:
    """The likeliest first."""

    def rank(column: Column) -> tuple[bool, ...]:
        if role == "species":
            return bool(column.numbers), not column.says("species|common"), not column.says("name")
        is_aside = column.says(f"{END}|target|grid|\\b(max|gear|received)")
        return is_aside, not column.says(r"\b(mid|avg|mean|average)"), not column.says(START)

    return sorted(filter(TESTS[role], columns), key=rank)


def stated_unit(role: str, column: Column) -> str | None:
    # "Min depth" is the least one, so a unit counts only after the header's first word, or alone.
    words = column.words.split()
    found = [
        unit for unit, names in UNITS[role].items() if any(re.fullmatch(names, word) for word in words[1:] or words)
    ]
    return found[0] if len(found) == 1 else None


def is_row_number(column: Column) -> bool:
    return column.says(r"^(row|unnamed|index|obs\b|x$|x 1$|#$)") and len(column.counts) == len(column.values)


def is_category(column: Column) -> bool:
    is_named = column.says(r"region|area|strat|district|zone|vessel|gear|bait|season|habitat|site")
    return 2 <= len(column.counts) <= (60 if column.says("vessel") else 15) and (is_named or not column.numbers)


def may_be_a_species(column: Column) -> bool:
    """In a table with a column for each."""
    is_other = column.says(NOT_A_SPECIES)
    return _is_amount(column) and not is_other and not is_row_number(column) and not is_category(column)
