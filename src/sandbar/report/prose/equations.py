"""The equations of the delta-lognormal index, as docs/methods.md gives them."""

import re

from sandbar.report.data import ReportData
from sandbar.report.document import Block, SetOff, italic, styled

BETA = "\N{GREEK SMALL LETTER BETA}"
GAMMA = "\N{GREEK SMALL LETTER GAMMA}"
EPSILON = "\N{GREEK SMALL LETTER EPSILON}"
RHO = "\N{GREEK SMALL LETTER RHO}"


def delta_lognormal_equations(data: ReportData) -> list[Block]:
    noun = data.set_noun
    linear_predictors = (
        f"Here $x$ is the row of the design matrix for {data.a_set}, ${BETA}$ and ${GAMMA}$ are the coefficients, "
        f"and ${EPSILON}$ is a normal error."
    )
    if data.table("terms")["is_random"].any():
        linear_predictors += " A random term adds a normal effect to its model."
    blocks: list[Block] = [
        _typeset("In symbols, the index of year $y$ is"),
        _equation(1, "$I$_y = $c$_y $p$_y,"),
        _typeset(
            f"where $c$_y is the mean CPUE of a positive {noun} and $p$_y is the probability of a catch. "
            "They come from the two models"
        ),
        _equation(2, f"ln($c$) = $x{BETA}$ + ${EPSILON}$,"),
        _equation(3, f"$p$ = exp($x{GAMMA}$) / (1 + exp($x{GAMMA}$))."),
        _typeset(linear_predictors),
    ]
    if data.index.variance != "jackknife":
        blocks.extend(_variance_equation(data))
    blocks.append(_typeset("The limits are $I$_y / $C$ and $I$_y $C$, where $C$ = exp(2 √(ln(1 + CV^2)))."))
    return blocks


def _variance_equation(data: ReportData) -> list[Block]:
    opening = "The variance of the index is"
    variance = "V($I$_y) ≈ V($c$_y) $p$_y^2 + $c$_y^2 V($p$_y)"
    if data.index.covariance == "pearson":
        opening = f"With ${RHO}$ the correlation of the two parts over the years, the variance of the index is"
        variance += f" + 2 ${RHO}$ $c$_y $p$_y √(V($c$_y) V($p$_y))"
    return [_typeset(opening), _equation(4, f"{variance}.")]


def _equation(number: int, formula: str) -> SetOff:
    return SetOff(_typeset(formula), "equation", label=f"({number})", depth=2)


def _typeset(text: str) -> str:
    """Sets `$c$` in italics, `_y` as a subscript and `^2` as a superscript."""
    text = re.sub(r"\$(\w+)\$", lambda symbol: italic(symbol[1]), text)
    text = text.replace("_y", styled(italic("y"), "subscript"))
    return text.replace("^2", styled("2", "superscript"))
