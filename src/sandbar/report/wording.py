"""Words for numbers, species, surveys, columns and rules, as a paper's reader would have them."""

import re
from collections.abc import Sequence

from sandbar.report.document import italic
from sandbar.report.nouns import plural_of
from sandbar.survey.schema import Bounds, Index, Rule
from sandbar.words import listed

COMMON_NAMES = {
    "carcharhinus acronotus": "blacknose shark",
    "carcharhinus brevipinna": "spinner shark",
    "carcharhinus isodon": "finetooth shark",
    "carcharhinus leucas": "bull shark",
    "carcharhinus limbatus": "blacktip shark",
    "carcharhinus obscurus": "dusky shark",
    "carcharhinus plumbeus": "sandbar shark",
    "galeocerdo cuvier": "tiger shark",
    "rhizoprionodon terraenovae": "Atlantic sharpnose shark",
    "sphyrna lewini": "scalloped hammerhead",
    "sphyrna mokarran": "great hammerhead",
    "sphyrna tiburo": "bonnethead",
}
# Databases write names in capitals. Two such words are taken for a scientific name if the second has a Latin ending.
SCIENTIFIC_NAME = re.compile(r"[A-Z]{4,} [A-Z]+(US|IS|UM|AE|I|A|AS|ES|ON|OR|NS)")
# A survey's name reads as a noun if it has one of these words.
SURVEY_NOUNS = re.compile(r"survey|program|logbook|fishery|project|study", re.IGNORECASE)

# The columns whose names do not read well with spaces for their underscores.
COLUMN_WORDS = {
    "soak_minutes": "soak time",
    "soak_hours": "soak time",
    "hooks": "number of hooks",
    "set_id": "key",
}
# The unit that the last word of a column's name states.
UNITS = {
    "m": "m",
    "cm": "cm",
    "km": "km",
    "km2": "km²",
    "ft": "ft",
    "fm": "fathoms",
    "miles": "miles",
    "c": "°C",
    "ppt": "ppt",
    "minutes": "minutes",
    "hours": "hours",
    "days": "days",
    "kg": "kg",
}
BOUND_WORDS = {"min": "at least", "above": "above", "max": "at most", "below": "below"}
SMALL_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def listed_with_semicolons(items: Sequence[str]) -> str:
    """Lists one or more items that may have commas of their own, as in `a; b; and c`."""
    if len(items) == 1:
        return items[0]
    if len(items) == 2 and "," not in items[0]:
        return ", and ".join(items)
    all_but_last = "; ".join(items[:-1])
    return f"{all_but_last}; and {items[-1]}"


def spelled_number(count: int) -> str:
    """Writes a count below ten as a word, and any other in digits."""
    if count < len(SMALL_NUMBERS):
        return SMALL_NUMBERS[count]
    return f"{count:,}"


def spelled_count(count: int, noun: str) -> str:
    """Writes a count with its noun as running text does, such as `one year` or `12 years`."""
    if count == 1:
        return f"one {noun}"
    return f"{spelled_number(count)} {plural_of(noun)}"


def significant_digits(value: float, digits: int = 3) -> str:
    """Writes the value to so many significant digits, and never with an exponent."""
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.split("e")[1])
    decimals = max(digits - 1 - exponent, 0)
    return f"{float(scientific):,.{decimals}f}"


def with_capital(text: str) -> str:
    """Makes the first letter a capital. Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def survey_name(name: str) -> str:
    """Returns the survey's name in a form that can follow `the`."""
    name = re.sub("^[Tt]he ", "", name)
    if SURVEY_NOUNS.search(name):
        return name
    return f"survey \N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def species_names(index: Index, with_scientific: bool = False) -> str:
    """Lists the index's species, by their common names where those are known."""
    return listed(_species_name(name, with_scientific) for name in index.species or [])


def _species_name(name: str, with_scientific: bool) -> str:
    common_name = COMMON_NAMES.get(name.lower())
    if common_name and with_scientific:
        return f"{common_name} ({italic(name.capitalize())})"
    if common_name:
        return common_name
    if SCIENTIFIC_NAME.fullmatch(name):
        return italic(name.capitalize())
    if name.isdigit():
        return f"species {name}"
    return name


def column_unit(column: str) -> str:
    """Returns the unit that ends a column's name, such as `m` for `depth_m`, or empty text if there is none."""
    words = column.split("_")
    if len(words) == 1:
        return ""
    return UNITS.get(words[-1], "")


def column_words(column: str) -> str:
    """Returns a column's name as words, such as `depth` for both `depth_m` and `depth_band`."""
    if column in COLUMN_WORDS:
        return COLUMN_WORDS[column]
    words = column.split("_")
    if column_unit(column) or column.endswith("_band"):
        words.pop()
    return " ".join(words)


def bounds_in_words(bounds: Bounds, unit: str = "") -> str:
    """Describes bounds, such as `at least 40 and at most 80 minutes`. The text is empty if none is set."""
    limits = [f"{BOUND_WORDS[key]} {value:.12g}" for key, value in _limits_of(bounds).items()]
    if not limits:
        return ""
    return f"{' and '.join(limits)} {unit}".strip()


def _limits_of(bounds: Bounds) -> dict[str, float]:
    """Returns the bounds that are set, by their keys in survey.yml."""
    limits = {key: getattr(bounds, key) for key in BOUND_WORDS}
    return {key: value for key, value in limits.items() if value is not None}


def rule_in_words(rule: Rule) -> str:
    """Says what a rule asks of a set, such as `its depth was at most 183 m`."""
    if rule.description:
        return _filled_description(rule, rule.description)

    conditions = []
    if rule.has_bounds:
        conditions.append(bounds_in_words(rule, column_unit(rule.column)))
    if rule.allowed:
        conditions.append(listed(rule.allowed, "or"))
    if rule.not_in:
        conditions.append(f"not {listed(rule.not_in, 'or')}")
    all_conditions = " and ".join(condition for condition in conditions if condition)
    return f"its {column_words(rule.column)} was {all_conditions}"


def _filled_description(rule: Rule, description: str) -> str:
    """Puts the rule's values in the place of placeholders such as {max} and {in}. Any other is left as it is."""
    # A year takes no comma between its thousands.
    number_format = ".12g" if rule.column == "year" else ",.12g"
    values = {key: format(limit, number_format) for key, limit in _limits_of(rule).items()}
    if rule.allowed:
        values["in"] = listed(rule.allowed, "or")
    if rule.not_in:
        values["not_in"] = listed(rule.not_in, "or")

    def value_of(placeholder: re.Match[str]) -> str:
        return values.get(placeholder[1], placeholder[0])

    return as_phrase(re.sub(r"\{(\w+)\}", value_of, description))


def as_phrase(description: str) -> str:
    """Trims a user's description and drops its full stop, so that it can stand inside a sentence."""
    return description.strip().rstrip(".")
