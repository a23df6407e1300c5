"""Words for the factors and terms of a model, in the place of their keys in survey.yml."""

import re
from collections.abc import Mapping

from sandbar.report import wording
from sandbar.stats.method import SPATIAL, SPATIOTEMPORAL, YEAR, Factor, variables_of

FIELD_NAMES = {SPATIAL: "spatial field", SPATIOTEMPORAL: "spatiotemporal field"}
# Text in backticks quotes a setting, and is matched whole so that the keys inside it are not replaced.
QUOTED_SETTING_OR_WORD = re.compile(r"`[^`]*`|\w+(?::\w+)*")


class TermNames:
    """Names the terms of one index. A factor is called by its description, or else by its key in words."""

    def __init__(self, factors: Mapping[str, Factor]) -> None:
        self._factors = factors
        self._factor_names = {
            key: wording.as_phrase(factor.description or wording.column_words(key)) for key, factor in factors.items()
        }

    def name(self, terms: str) -> str:
        """Names a term such as `year:region`, or several terms that are joined by ` + `."""
        return " + ".join(self._term_name(term) for term in terms.split(" + "))

    def _term_name(self, term: str) -> str:
        names = [self._variable_name(variable) for variable in variables_of(term)]
        return " \N{MULTIPLICATION SIGN} ".join(names)

    def _variable_name(self, variable: str) -> str:
        return self._factor_names.get(variable) or FIELD_NAMES.get(variable, variable)

    def unit(self, factor_key: str) -> str:
        """Returns the unit that the name of the factor's column states, or empty text."""
        column = self._factors[factor_key].column or factor_key
        return wording.column_unit(column)

    def name_with_unit(self, factor_key: str) -> str:
        """Names a factor whose levels are numbers or bands, such as `depth (m)`. Any other gets just its name."""
        if factor_key in self._factors and self.unit(factor_key):
            return f"{self.name(factor_key)} ({self.unit(factor_key)})"
        return self.name(factor_key)

    def definition(self, factor_key: str) -> str:
        """Names a factor and says how it entered the model, such as `depth (continuous, in m)`."""
        name = self.name(factor_key)
        form = _form_of(self._factors[factor_key], self.unit(factor_key))
        if form:
            return f"{name} ({form})"
        return name

    def put_into(self, message: str) -> str:
        """Returns the message with each factor's name in the place of its key."""
        return QUOTED_SETTING_OR_WORD.sub(lambda word: self._name_if_term(word[0]), message)

    def _name_if_term(self, word: str) -> str:
        if all(variable == YEAR or variable in self._factor_names for variable in variables_of(word)):
            return self._term_name(word)
        return word


def _form_of(factor: Factor, unit: str) -> str:
    """Describes a factor's bands or its curve. A plain category needs no description, and gets empty text."""
    band_labels = factor.band_labels()
    if band_labels:
        bands = ", ".join(band_labels).replace("<=", "≤")
        if unit:
            bands += f" {unit}"
        if factor.missing:
            bands += ", or unknown"
        return bands
    if factor.spline:
        return f"a natural spline with {factor.spline} degrees of freedom"
    if factor.degree > 1:
        return f"a polynomial of degree {factor.degree}"
    if factor.type != "continuous":
        return ""
    if unit:
        return f"continuous, in {unit}"
    return "continuous"
