"""A family is a value of an index's `model` key. Each is declared here, with its facts and its words.

Code elsewhere asks a family for a fact, such as `is_count`, and does not compare its name. A new family is a new
entry here, and a class in `likelihood/` if its distribution is new.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Family:
    """A family is one way of modelling the catches."""

    # The value of `model` in survey.yml.
    name: str
    # How a sentence names it, as in "a delta-gamma model".
    label: str
    # The papers' method, maximum likelihood, or a design-based mean.
    estimator: Literal["classic", "likelihood", "stratified"]
    # One linear predictor for the whole catch, a logit for presence beside a log for the positive catches, or
    # the Poisson link of Thorson (2018).
    link: Literal["single", "delta", "poisson_link"]
    # The distribution of the catch, or of a positive catch where there are two linear predictors.
    distribution: str | None = None
    # A count has a probability and any other catch a density, so the two kinds cannot be ranked by AIC.
    is_count: bool = False
    # What the methods section of a working paper says of a likelihood family.
    description: str = ""

    @property
    def has_presence_model(self) -> bool:
        """Says whether presence has a linear predictor of its own."""
        return self.link != "single"

    @property
    def presence_ignores_effort(self) -> bool:
        """Says whether the chance of a catch is modelled as the same for a long set as for a short one."""
        return self.link == "delta"

    @property
    def models_log_cpue_plus_one(self) -> bool:
        """Says whether the response is ln(CPUE + 1), which a set without a catch has too."""
        return self.estimator == "classic" and not self.has_presence_model

    @property
    def is_design_based(self) -> bool:
        """Says whether the index is a mean over the survey's strata, for which no model is fitted."""
        return self.estimator == "stratified"


_WITH_OFFSET = "with a log link and the log of the effort as an offset"
_POISSON_LINK = (
    "A Poisson-link delta model was used (Thorson 2018). Its first linear predictor, here called presence, gives the "
    "density of groups of animals, and so the chance that a given effort catches any; its second gives the size of a "
    "group."
)

_DECLARED = [
    Family(
        name="delta_lognormal",
        label="delta-lognormal",
        estimator="classic",
        link="delta",
    ),
    Family(
        name="lognormal",
        label="lognormal",
        estimator="classic",
        link="single",
    ),
    Family(
        name="negative_binomial",
        label="negative binomial",
        estimator="likelihood",
        link="single",
        distribution="negative_binomial",
        is_count=True,
        description=f"The catch was modelled as negative binomial, {_WITH_OFFSET}.",
    ),
    Family(
        name="tweedie",
        label="Tweedie",
        estimator="likelihood",
        link="single",
        distribution="tweedie",
        description=f"The catch was modelled by a Tweedie distribution (Dunn and Smyth 2005), {_WITH_OFFSET}.",
    ),
    Family(
        name="delta_gamma",
        label="delta-gamma",
        estimator="likelihood",
        link="delta",
        distribution="gamma",
        description=(
            "A delta-gamma model was used (Stefánsson 1996). Presence was binomial, with a logit link. "
            f"A positive catch was gamma, {_WITH_OFFSET}."
        ),
    ),
    Family(
        name="poisson_link_gamma",
        label="Poisson-link gamma",
        estimator="likelihood",
        link="poisson_link",
        distribution="gamma",
        description=f"{_POISSON_LINK} A positive catch was gamma.",
    ),
    Family(
        name="poisson_link_lognormal",
        label="Poisson-link lognormal",
        estimator="likelihood",
        link="poisson_link",
        distribution="lognormal",
        description=f"{_POISSON_LINK} A positive catch was lognormal.",
    ),
    Family(
        name="stratified",
        label="stratified",
        estimator="stratified",
        link="single",
    ),
]

FAMILIES = {family.name: family for family in _DECLARED}
