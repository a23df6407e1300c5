"""This module guesses a column's role, which is the field of survey.yml that it holds, from its header and values.

A pattern for a header is searched for in the header's lower-case words. A pattern for values must match them whole.
"""

import re
from collections.abc import Callable, Iterable

from sandbar.drafting.samples import Column

# These roles describe a set, and so have one value in all the rows of that set.
SET_ROLES = ("year", "date", "time", "latitude", "longitude", "depth", "soak", "hooks")

# Dates such as 2021-06-15, 15 Jun 2021 and 15JUN21, with or without a time.
DATE_VALUE = r"(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+\d{1,4}([ t].*)?|\d{1,2}[a-z]{3}\d{2,4}.*"
TIME_VALUE = r"\d{1,2}:\d\d(:\d\d)?( ?[ap]m)?"
# A date and a time, other than the midnight that a spreadsheet adds to a bare date.
DATE_WITH_TIME_VALUE = r".*[ t]\d\d?:\d\d.*(?<! 00:00:00)"
COORDINATE_VALUE = r"[nsew]?[ -]*\d.*"
SCIENTIFIC_NAME_VALUE = r"[a-z]{4,} [a-z]+(us|is|um|ae|ii|ata)"

START_WORDS = r"start|begin|\bin\b|\bset\b|deploy|shoot"
END_WORDS = r"\bend|\bout\b|haul|retriev|stop|finish"
# A date that is headed with one of these words is not that of the fishing.
PAPERWORK_WORDS = r"\b(enter|entry|modif|updat|creat|identified|edit|load|export|received)"

SPECIES_WORDS = r"species|tax(on|a)|\bspp?\b|\bspec(code)?\b|(common|scientific|latin|sci|vernacular) ?name|aphia"
# The header of a column of numeric species codes has only such words. `ANCHOA.SPP` is the catch of anchovies.
SPECIES_CODE_HEADER = r"^((\w+ )?(species|taxon|taxa|spp?|spec|aphia) ?(code|cd|id|key|no|number)|species|spp?|taxon)$"

COUNT_WORDS = (
    r"count\b|\bcnt|number|caught|individuals|abund|\bfreq|quantity|(tot|total|catch)(no|num)\b|\bno at\b|hlno"
    r"|\b(n|no|nr|nb|num|nos|qty)\b|^(total|catch|total catch)$"
)
# A count or a number of hooks that is headed with one of these words is only a part of the whole.
PART_WORDS = (
    r"kept|retain|releas|discard|\b(dead|alive|live|lost|sub)\b|measur|sampled|subsampl|tagged|male|juv|adult"
    r"|bait|empty|damag|landed"
)
PRESENT_WORDS = {"present", "yes", "y", "true", "t", "p", "detected"}
ABSENT_WORDS = {"absent", "no", "n", "false", "f", "a", "not detected", "notdetected"}
FACTOR_WORDS = r"region|area|strat|district|section|zone|vessel|gear|bait|season|habitat|site"
RATE_WORDS = r"[cnw]pue|densit|\bper\b|\brate\b|\b(kg|n|no|num) ?(km2?|ha|hr?|nm2?)\b"

# These are the words that state each unit. Nothing else is ever taken for one.
UNIT_WORDS = {
    "depth": {"m": "m|met(er|re)s?", "ft": "ft|feet", "fathom": "fm|fms|fath|fathoms?"},
    "soak": {"second": "s|secs?|seconds", "minute": "mins?|minutes", "hour": "h|hrs?|hours", "day": "days"},
    "weight": {"g": "g|grams?", "kg": "kgs?|kilo(gram)?s", "t": "t|tonnes", "lb": "lbs?|pounds"},
    "length": {"mm": "mm", "cm": "cm", "in": "inch(es)?"},
}

# A few counts can be 1, 2, 3 by chance.
MIN_SERIAL_NUMBERS = 10

MIN_YEAR = 1900
MAX_YEAR = 2100

# A column with more distinct values than this is not offered as a factor. A fleet can have many vessels.
MAX_LEVELS = 15
MAX_VESSELS = 60


def is_amount(column: Column) -> bool:
    """Tells whether a column holds numbers that are not negative. One such value may be a code, such as -999."""
    negative_values = [number for number in column.numbers if number < 0]
    return bool(column.numbers) and len(negative_values) <= 1


def _is_coordinate(column: Column) -> bool:
    return bool(column.numbers) or column.values_match(COORDINATE_VALUE)


def _is_species(column: Column) -> bool:
    if column.numbers:
        return column.header_has(SPECIES_CODE_HEADER) or (column.header_has(r"^\w+spp$") and min(column.numbers) > 0)
    if column.header_has(SPECIES_WORDS):
        return column.n_distinct > 0 and not column.header_has("rank|remark|target|author|main|dominant")
    # The name of a vessel or a person can look like Latin.
    if column.header_has("vessel|name"):
        return False
    return column.values_match(SCIENTIFIC_NAME_VALUE)


def _is_year(column: Column) -> bool:
    if not column.header_has(r"\b(year|yr)\b") or not column.numbers:
        return False
    return all(MIN_YEAR <= number <= MAX_YEAR for number in column.numbers)


def _is_date(column: Column) -> bool:
    if column.header_has(PAPERWORK_WORDS):
        return False
    if column.values_match(DATE_VALUE):
        return True
    return column.header_has(r"\bdate\b") and column.n_distinct > 0


def _is_time(column: Column) -> bool:
    return column.values_match(TIME_VALUE)


def _is_latitude(column: Column) -> bool:
    return column.header_has(
        r"(\b|start|end|begin|mid|shoot|haul|set|dec|^[se])lat(itude|[dms]|dd)?\b|latitude"
    ) and _is_coordinate(column)


def _is_longitude(column: Column) -> bool:
    names_longitude = column.header_has(r"(\b|start|end|begin|mid|shoot|haul|set|dec|^[se])lon(g|[dms]|dd)?$|longitude")
    names_longitude = names_longitude or column.header_has(r"\blon\b|\blong (deg|min|dd|start|end|[we]\b)")
    return names_longitude and _is_coordinate(column)


def _is_depth(column: Column) -> bool:
    return column.header_has("depth") and is_amount(column)


def _is_soak(column: Column) -> bool:
    return column.header_has(
        r"soak|duration|\bdur\b|^(minutes|hours)( fished)?$|^(tow|fishing) (minutes|hours)$"
    ) and is_amount(column)


def _is_hooks(column: Column) -> bool:
    names_hooks = column.header_has(r"hooks|hook ?count|(\bn|\bno|num|number) hook")
    is_rate_or_size = column.header_has(r"\bper\b|size|skate|basket|between") or "/" in column.header
    return names_hooks and not is_rate_or_size and is_amount(column)


def _is_length(column: Column) -> bool:
    names_length = column.header_has(r"length|\b(fl|tl|pcl|len|lngt)\b")
    is_of_gear = column.header_has(r"line|net|vessel|tow|haul|set|warp|wire|transect|gangion")
    is_no_measurement = column.header_has(r"\b(mean|avg|average|min|max|code|type|no|number|n)\b|hlno")
    return names_length and not is_of_gear and not is_no_measurement and is_amount(column)


def _is_weight(column: Column) -> bool:
    names_weight = column.header_has(r"weight|wg?t\b|biomass|pounds|grams|\b(kg|lbs?)\b")
    return names_weight and not column.header_has(r"\b(mean|avg|average)\b") and is_amount(column)


def _is_count(column: Column) -> bool:
    is_of_something_else = column.header_has(
        r"hook|\b(row|set|haul|tow|station|stn?|site|trip|cruise|skate|tag|vessel|boat|sample|record|line|net|trap|pot"
        r"|angler|rod|specimen|serial|event|dive|drop|transect|catalog|strat[a-z]*)s?\b"
        r"|^(fish|shark|animal) (no|number)$"
    )
    if is_of_something_else or _is_weight(column) or _is_species(column):
        return False
    return column.header_has(COUNT_WORDS) and is_amount(column)


def _is_presence(column: Column) -> bool:
    """Tells whether a column says of each row if the species was there, as Darwin Core's `occurrenceStatus` does."""
    words = set(column.codes) - {""}
    if not words or not words <= PRESENT_WORDS | ABSENT_WORDS:
        return False
    return "absent" in words or column.header_has("occur|presen|caught|detect|seen|observed")


def _is_sex(column: Column) -> bool:
    return column.header_has(r"\bsex\b")


ROLE_TESTS: dict[str, Callable[[Column], bool]] = {
    "species": _is_species,
    "year": _is_year,
    "date": _is_date,
    "time": _is_time,
    "latitude": _is_latitude,
    "longitude": _is_longitude,
    "depth": _is_depth,
    "soak": _is_soak,
    "hooks": _is_hooks,
    "length": _is_length,
    "weight": _is_weight,
    "count": _is_count,
    "sex": _is_sex,
    "presence": _is_presence,
}


def fits_any_role(column: Column, roles: Iterable[str]) -> bool:
    return any(ROLE_TESTS[role](column) for role in roles)


def candidates(role: str, columns: Iterable[Column]) -> list[Column]:
    """Returns the columns that could have this role, with the likeliest first."""
    fits_role = ROLE_TESTS[role]
    fitting_columns = [column for column in columns if fits_role(column)]
    preferences = _species_preferences if role == "species" else _measurement_preferences
    # The first preference that differs decides. Columns that tie stay in the file's order.
    return sorted(fitting_columns, key=preferences, reverse=True)


def _species_preferences(column: Column) -> tuple[bool, ...]:
    """Prefers names to numeric codes, and common names to others."""
    is_text = not column.numbers
    return is_text, column.header_has("species|common"), column.header_has("name")


def _measurement_preferences(column: Column) -> tuple[bool, ...]:
    """Prefers a set's mean value, and then that at its start. A value at its end, or a planned one, comes last."""
    is_secondary = column.header_has(rf"{END_WORDS}|target|grid|land|\b(max|gear)")
    is_mean = column.header_has(r"\b(mid|avg|mean|average)")
    is_at_start = column.header_has(START_WORDS)
    return not is_secondary, is_mean, is_at_start


def stated_unit(role: str, column: Column) -> str | None:
    """Returns the unit that a column's header states, if it states exactly one."""
    words = column.header_words.split()
    # "Min depth" is the least one, so a unit counts only after the header's first word, or alone.
    if len(words) > 1 and words[0] not in ("hours", "minutes"):
        words = words[1:]
    units = []
    for unit, pattern in UNIT_WORDS[role].items():
        if any(re.fullmatch(pattern, word) for word in words):
            units.append(unit)
    return units[0] if len(units) == 1 else None


def is_row_number(column: Column) -> bool:
    """Tells whether a column only numbers the rows, as R, pandas and SAS do when they save a table."""
    return column.header_has(r"^(row|unnamed|index|obs\b|x$|x 1$|#$)") and column.n_distinct == len(column.values)


def is_category(column: Column) -> bool:
    """Tells whether a column could be a categorical factor. One of numbers must be named like a factor."""
    max_levels = MAX_VESSELS if column.header_has("vessel") else MAX_LEVELS
    if not 2 <= column.n_distinct <= max_levels:
        return False
    return not column.numbers or (column.header_has(FACTOR_WORDS) and not column.has_fractions)


def is_rate(column: Column) -> bool:
    """Tells whether a column is a catch that has been divided by its effort already."""
    return column.header_has(RATE_WORDS) or "/" in column.header


def is_part_of_a_total(column: Column) -> bool:
    """Tells whether a column, such as `Number kept` or `Hooks lost`, counts only some of the animals or the hooks."""
    return column.header_has(PART_WORDS)


def is_serial_number(column: Column) -> bool:
    """Tells whether a column of numbers has a new one in each row, with no gaps, as the numbers of specimens do."""
    is_unique = column.n_distinct == len(column.values) >= MIN_SERIAL_NUMBERS
    return is_unique and max(column.numbers) - min(column.numbers) == column.n_distinct - 1
