"""Species, factors, terms and rules as a reader would name them."""

import re
from collections.abc import Iterable, Mapping, Sequence

from sandbar.report.document import italic
from sandbar.stats.method import Factor
from sandbar.survey.schema import Bounds, Index, Rule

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
MODELS = {
    "delta_lognormal": "delta-lognormal",
    "lognormal": "lognormal",
    "negative_binomial": "negative binomial",
    "tweedie": "Tweedie",
    "delta_gamma": "delta-gamma",
    "poisson_link_gamma": "Poisson-link gamma",
    "poisson_link_lognormal": "Poisson-link lognormal",
    "stratified": "stratified",
}
PARTS = {"presence": "presence", "positive": "the positive catches", "catch": "the catch", "strata": "the strata"}
COLUMNS = {"soak_minutes": "soak time", "soak_hours": "soak time", "hooks": "number of hooks", "set_id": "key"}
FIELDS = {"spatial": "a spatial field", "spatiotemporal": "a spatiotemporal field"}
# By the last word of a column's name.
UNITS = {"m": "m", "cm": "cm", "km": "km", "km2": "km²", "ft": "ft", "fm": "fathoms", "miles": "miles", "c": "°C"}
UNITS |= {"ppt": "ppt", "minutes": "minutes", "hours": "hours", "days": "days", "kg": "kg"}
BOUNDS = {"min": "at least", "above": "above", "max": "at most", "below": "below"}
NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def listed(items: Iterable[object], last: str = "and") -> str:
    *others, final = [str(item) for item in items] or [""]
    comma = "," * (len(others) > 1 and any(" and " in each for each in (*others, final)))
    return f"{', '.join(others)}{comma} {last} {final}" if others else final


def clauses(items: Sequence[str]) -> str:
    """A list whose items may have commas of their own."""
    return "; ".join([*items[:-1], "and " * (len(items) > 1) + items[-1]])


def number(count: int) -> str:
    return NUMBERS[count] if count < len(NUMBERS) else f"{count:,}"


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def figure(value: float, digits: int = 3) -> str:
    """To so many significant digits, and never with an exponent."""
    rounded = f"{value:.{digits - 1}e}"
    return f"{float(rounded):,.{max(digits - 1 - int(rounded.split('e')[1]), 0)}f}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def model_of(index: Index) -> str:
    fields = "" if not index.spatial else "spatiotemporal " if "spatiotemporal" in index.spatial.fields else "spatial "
    return fields + MODELS[index.model]


def survey(name: str) -> str:
    """To follow `the`."""
    name = re.sub("^[Tt]he ", "", name)
    is_noun = re.search(r"(?i)survey|program|logbook|fishery|project|study", name)
    return name if is_noun else f"survey \N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def species(names: Sequence[str], in_full: bool = False) -> str:
    """Capitals are a database's habit, and two words in them are taken for a scientific name."""

    def one(name: str) -> str:
        if common := COMMON_NAMES.get(name.lower()):
            return f"{common} ({italic(name.capitalize())})" if in_full else common
        is_scientific = re.fullmatch(r"[A-Z]{4,} [A-Z]+(US|IS|UM|AE|I|A|AS|ES|ON|OR|NS)", name)
        return italic(name.capitalize()) if is_scientific else f"species {name}" if name.isdigit() else name

    return listed(map(one, names))


def column(name: str) -> tuple[str, str]:
    """Its words, and the unit that its name states."""
    *words, last = name.split("_")
    unit = UNITS.get(last, "") if words else ""
    return COLUMNS.get(name) or " ".join(words if unit or (words and last == "band") else [*words, last]), unit


def bounds(limits: Bounds, unit: str = "") -> str:
    given = [
        f"{words} {getattr(limits, key):.12g}" for key, words in BOUNDS.items() if getattr(limits, key) is not None
    ]
    return f"{' and '.join(given)} {unit}".strip() if given else ""


def rule(settings: Rule, is_secret: bool) -> str:
    """What it asks of a set. A description can take the rule's own values, as {max}."""
    values = {
        key: f"{getattr(settings, key):,.12g}".replace(",", "," * (settings.column != "year"))
        for key in BOUNDS
        if getattr(settings, key) is not None
    }
    for key, given in (("in", settings.allowed), ("not_in", settings.not_in)):
        values |= {key: "a confidential list" if is_secret else listed(given, "or")} if given else {}
    if settings.description and not is_secret:
        return (
            re.sub(r"\{(\w+)\}", lambda found: values.get(found[1], found[0]), settings.description).strip().rstrip(".")
        )
    name, unit = column(settings.column)
    tests = [
        bounds(settings, unit),
        *(
            f"{words}{'in ' * is_secret}{values[key]}"
            for key, words in (("in", ""), ("not_in", "not "))
            if key in values
        ),
    ]
    return f"its {name} was {' and '.join(filter(None, tests))}"


class Terms:
    def __init__(self, factors: Mapping[str, Factor]) -> None:
        self._factors = factors
        self._names = {
            name: (factor.description or column(name)[0]).strip().rstrip(".") for name, factor in factors.items()
        }

    def name(self, term: str) -> str:
        """Also of several terms joined by a plus."""
        parts = (
            [self._names.get(name) or FIELDS.get(name, name).removeprefix("a ") for name in each.split(":")]
            for each in term.split(" + ")
        )
        return " + ".join(" \N{MULTIPLICATION SIGN} ".join(names) for names in parts)

    def defined(self, name: str) -> str:
        factor = self._factors[name]
        unit = column(factor.column or name)[1]
        if labels := factor.band_labels():
            form = ", ".join(labels).replace("<=", "≤") + f" {unit}".rstrip() + ", or unknown" * bool(factor.missing)
        elif factor.spline or factor.degree > 1:
            form = (
                f"a natural spline with {factor.spline} degrees of freedom"
                if factor.spline
                else f"a polynomial of degree {factor.degree}"
            )
        else:
            form = "continuous" + f", in {unit}" * bool(unit) if factor.type == "continuous" else ""
        return self.name(name) + f" ({form})" * bool(form)

    def within(self, message: str) -> str:
        """With the factors' names in the place of their keys."""
        return re.sub(r"`[^`]*`|\w+", lambda found: self._names.get(found[0], found[0]), message)
