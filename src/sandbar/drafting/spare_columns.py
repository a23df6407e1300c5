"""This module says what a column could be if it holds no field of survey.yml: a key, an effort or a covariate.

A column of numbers that is none of these is *unexplained*. It could be the effort or the catch under a name that we
do not know, so a draft asks about it.
"""

from collections.abc import Iterable

from sandbar.drafting import roles
from sandbar.drafting.samples import Column

# Headers often run these on to the word before, as in `STATIONKEY` and `setno`.
_KEY_SUFFIX = r"(no|nr|num|number|id|key|name|code|join|\d)?\b"
# These name one fishing operation.
OPERATION_WORDS = rf"\b(set|haul|tow|event|operation|deployment|drop|dive|transect|^psu|sampl(e|ing) unit){_KEY_SUFFIX}"
# These name a place, which is one set only on one visit.
PLACE_WORDS = rf"\b(station|stn|^st(?= no)|site){_KEY_SUFFIX}"
# These name a group of sets, within which the sets may be numbered.
GROUP_WORDS = rf"\b(trip|cruise|survey|voyage|vessel|boat|ship|strat|stratum|strata){_KEY_SUFFIX}"
# These could name a set, a part of one, or a row.
VAGUE_KEY_WORDS = rf"\bid\b|key\b|\bsample{_KEY_SUFFIX}"
NOT_OF_A_SET_WORDS = r"\b(fish|shark|animal|specimen|tag|catch|occurrence|record|row|taxon|organism|individual)\b"
# `Tow speed` and `Haul type` describe a set, and do not name it.
DESCRIPTION_WORDS = r"speed|time|type|valid|\bval\b|quality|perform|size|length|dir|remark|comment|note|status|area"

PLAIN_EFFORT_WORDS = r"effort|swept|area (fished|towed|sampled|surveyed)|sample size value"
EFFORT_WORDS = (
    rf"{PLAIN_EFFORT_WORDS}|\bdist(ance)?\b|towed|anglers?|volume|\b(nets|traps|pots|rods|drums|skates|panels|lines|hauls)\b"
    r"|\b(hours|hrs|minutes|mins|nights|days)\b|(net|tow|line|transect|haul|set) (length|width)|spread"
)
RAISING_WORDS = r"factor|rais|expan|sub ?sampl|fraction|sorted|proportion|percent"
COVARIATE_WORDS = (
    r"temp|\bsal(in[a-z]*|botm|surf)?\b|oxy|\b(do|ph|sst|sss|doy|julian|age)\b|cloud|wind"
    r"|^((start|end|set|haul) )?(month|day|week|quarter|x|y)$|day of|^[xy] k?m$"
    r"|tide|moon|turbid|secchi|visib|pressure|sigma|chl|beaufort|sea state|weather|current|easting|northing|\butm"
    r"|uncertainty|sex\b|\b(code|cd|type|flag|zone|maturity|stage)\b|hook ?size"
)


def may_be_key(column: Column) -> bool:
    """Tells whether a column could be part of the name of a set. A measurement or a catch never is."""
    names_a_key = column.header_has(f"{OPERATION_WORDS}|{PLACE_WORDS}|{GROUP_WORDS}|{VAGUE_KEY_WORDS}")
    if not names_a_key or column.n_distinct == 0 or column.header_has(f"{NOT_OF_A_SET_WORDS}|{DESCRIPTION_WORDS}"):
        return False
    return not is_measurement(column) and not roles.fits_any_role(column, roles.ROLE_TESTS)


def is_measurement(column: Column) -> bool:
    """Tells whether a column holds something that was measured or counted."""
    measured_roles = ("latitude", "longitude", "depth", "soak", "hooks", "length", "weight", "count")
    if roles.fits_any_role(column, measured_roles) or may_be_effort(column):
        return True
    # A station can be numbered 12.5, but its header then says no more than that it is a station.
    return column.has_fractions and not column.header_has(rf"^({PLACE_WORDS}|{OPERATION_WORDS})$|\b(id|no|number)$")


def may_be_effort(column: Column) -> bool:
    """Tells whether a column is headed like a measure of effort."""
    return (
        bool(column.numbers) and column.header_has(EFFORT_WORDS) and not column.header_has(r"shore|coast|\blat|\blon")
    )


def is_plainly_effort(column: Column) -> bool:
    """Tells whether a column calls itself the effort, and is no code or flag for it."""
    is_a_code = column.header_has(r"\b(code|cd|type|flag|id|unit)\b")
    return column.header_has(PLAIN_EFFORT_WORDS) and not is_a_code and roles.is_amount(column)


def may_be_raising_factor(column: Column) -> bool:
    """Tells whether a column could be the factor that raises a subsample's count to the whole catch."""
    return column.header_has(RAISING_WORDS) and any(number != 1 for number in column.numbers)


def is_unexplained(column: Column) -> bool:
    """Tells whether a column holds amounts, and has a header that says nothing to us."""
    if not roles.is_amount(column) or roles.fits_any_role(column, roles.ROLE_TESTS):
        return False
    is_a_label = may_be_key(column) or _numbers_the_rows(column) or column.header_has(r"\b(id|tag)\b|join$")
    is_a_factor = column.header_has(roles.FACTOR_WORDS) and not column.has_fractions
    is_known = column.header_has(f"{COVARIATE_WORDS}|{RAISING_WORDS}") or may_be_effort(column)
    return not (is_a_label or is_a_factor or is_known)


def _numbers_the_rows(column: Column) -> bool:
    is_unique_id = column.header_has("id$") and column.n_distinct == len(column.values)
    return is_unique_id or roles.is_row_number(column) or roles.is_serial_number(column)


def numeric(columns: Iterable[Column]) -> list[Column]:
    """Returns the columns of numbers, other than those that only number the rows."""
    return [column for column in columns if column.numbers and not roles.is_row_number(column)]
