"""Synthetic surveys of a known stock: sound ones, ones with a harmless flaw, and ones whose index is bent.

Each kind is a function that takes a sound `Survey` and changes its sampling, its records or the index's settings.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

REGIONS = np.array(["north", "middle", "south"])
COUNT_MODELS = ["delta_lognormal", "negative_binomial", "tweedie"]
SIDE_KM = 300


@dataclass
class Survey:
    """`log_mean` is each set's true log catch for 100 hooks. `after_fishing` can spoil the records."""

    rng: np.random.Generator
    sets: pd.DataFrame
    log_stock: pd.Series
    log_mean: np.ndarray
    factors: dict[str, Any]
    settings: dict[str, Any]
    after_fishing: list = field(default_factory=list)
    hook_power: float = 1.0

    @property
    def progress(self):
        """How far through the series each set is, from 0 to 1."""
        years = self.sets["year"]
        return ((years - years.min()) / (years.max() - years.min())).to_numpy()

    def some_year(self):
        return self.rng.choice(self.log_stock.index[1:-1])

    def keep(self, is_kept):
        self.sets = self.sets[is_kept].reset_index(drop=True)
        self.log_mean = self.log_mean[np.asarray(is_kept)]

    def fished(self):
        mean = np.exp(self.log_mean) * (self.sets["effort"] / 100) ** self.hook_power
        size = self.rng.uniform(1, 3)
        sets = self.sets.assign(catch=self.rng.negative_binomial(size, size / (size + mean)).astype(float))
        for spoil in self.after_fishing:
            sets = spoil(sets)
        return sets.assign(cpue=100 * sets["catch"] / sets["effort"]).drop(columns="catch")


def sound_survey(seed):
    """The years, the number of sets, the stock's course, the catch rate and the model all vary with the seed."""
    rng = np.random.default_rng(seed)
    years = np.arange(2001, 2001 + rng.integers(10, 19))
    steps = rng.normal(rng.uniform(-0.05, 0.05), 0.1, len(years))
    log_stock = pd.Series(np.cumsum(steps) - np.cumsum(steps).mean(), index=years)
    year = np.repeat(years, rng.integers(60, 140))
    x_km, y_km = rng.uniform(0, SIDE_KM, (2, len(year)))
    band = (3 * y_km / SIDE_KM).astype(int)
    sets = pd.DataFrame(
        {
            "year": year,
            "x_km": x_km,
            "y_km": y_km,
            "region": REGIONS[band],
            "depth": rng.uniform(20, 200, len(year)),
            "effort": rng.uniform(85, 115, len(year)).round(),
        }
    )
    log_mean = rng.uniform(-0.3, 1.3) + log_stock[year].to_numpy() + np.array([0.4, 0, -0.4])[band]
    settings = {"model": COUNT_MODELS[seed % len(COUNT_MODELS)]}
    return Survey(rng, sets, log_stock, log_mean, {"region": "category", "depth": "continuous"}, settings)


def _dome(depth):
    return -(((depth - 100) / 45) ** 2) / 2


def _drift_deeper(survey):
    centre = 95 + 85 * survey.progress
    survey.sets["depth"] = survey.rng.normal(centre, 25).clip(10, 260)


def _use_strata(survey):
    survey.factors = {"region": "category"}
    survey.settings = {"model": "stratified", "domain": pd.DataFrame({"region": REGIONS, "area": [1.0, 1, 1]})}


def _use_fields(survey):
    survey.keep(survey.rng.random(len(survey.sets)) < 0.6)
    centres = np.arange(10, SIDE_KM, 20.0)
    grid = pd.DataFrame([(x, y, 1.0) for x in centres for y in centres], columns=["x_km", "y_km", "area"])
    survey.factors = {}
    survey.settings = {
        "model": "negative_binomial",
        "spatial": {"fields": ["spatial"], "cutoff_km": 45},
        "domain": grid,
    }


def _use_depth_domain(survey, extra_depths=()):
    survey.log_mean -= 0.008 * (survey.sets["depth"].to_numpy() - 110)
    depths = [*np.linspace(22, 198, 200), *extra_depths]
    survey.settings = {"model": "negative_binomial", "domain": pd.DataFrame({"depth": depths, "area": 1.0})}


def _change_gear(survey, log_effect, overlap):
    """The new gear comes in midway. With `overlap`, both fish side by side for three years."""
    first_year = survey.log_stock.index[len(survey.log_stock) // 2]
    years = survey.sets["year"].to_numpy()
    is_new = years >= first_year
    if overlap:
        is_new &= (years >= first_year + 3) | (survey.rng.random(len(years)) < 0.5)
    survey.sets["gear"] = np.where(is_new, "circle", "J")
    survey.log_mean += log_effect * (is_new - 0.5)
    survey.factors["gear"] = "category"


# Sound surveys.


def plain(survey):
    """Nothing is wrong."""


def rare_species(survey):
    survey.log_mean -= 1.7


def with_a_spline(survey):
    survey.log_mean += _dome(survey.sets["depth"].to_numpy()) + 0.4
    survey.factors["depth"] = {"spline": 4}


def stratified(survey):
    _use_strata(survey)


def with_fields(survey):
    _use_fields(survey)


def with_a_domain(survey):
    _use_depth_domain(survey)


# Flaws that leave the index as it should be.


def dome_as_a_line(survey):
    survey.log_mean += _dome(survey.sets["depth"].to_numpy()) + 0.4


def drift_that_the_model_knows(survey):
    _drift_deeper(survey)
    survey.log_mean -= 0.01 * (survey.sets["depth"].to_numpy() - 130)


def drift_in_what_does_not_matter(survey):
    _drift_deeper(survey)


def calibrated_gear(survey):
    _change_gear(survey, log_effect=0.8, overlap=True)


def a_thin_year(survey):
    survey.keep((survey.sets["year"] != survey.some_year()) | (survey.rng.random(len(survey.sets)) < 0.08))


def a_region_missed_once(survey):
    survey.keep((survey.sets["year"] != survey.some_year()) | (survey.sets["region"] != "south"))


def a_level_without_a_catch(survey):
    is_barren = survey.rng.random(len(survey.sets)) < 0.04
    survey.sets["region"] = survey.sets["region"].mask(is_barren, "lagoon")
    survey.log_mean[is_barren] = -30


def more_hooks_in_proportion(survey):
    survey.sets["effort"] = (survey.sets["effort"] * (0.6 + 0.9 * survey.progress)).round()


def a_large_set(survey):
    def enlarge(sets):
        sets.loc[sets["catch"].idxmax(), "catch"] *= 2
        return sets

    survey.after_fishing.append(enlarge)


# Faults that bend the index.


def drifting_depth(survey):
    """The survey goes ever deeper, past the species' best depth, and the model has a line."""
    centre = 25 + 165 * survey.progress
    survey.sets["depth"] = survey.rng.normal(centre, 22).clip(5, 260)
    survey.log_mean += 1.2 * _dome(survey.sets["depth"].to_numpy()) + 0.8


def drifting_depth_left_out(survey):
    _drift_deeper(survey)
    survey.log_mean -= 0.018 * (survey.sets["depth"].to_numpy() - 130)
    del survey.factors["depth"]


def change_of_gear(survey):
    """The new gear catches three times as much, and the two never fished in one year."""
    _change_gear(survey, log_effect=survey.rng.choice([-1, 1]) * np.log(3), overlap=False)


def gear_left_out_of_the_model(survey):
    _change_gear(survey, log_effect=np.log(3), overlap=True)
    survey.settings |= {"selection": "none", "terms": {"fixed": ["region"]}}


def huge_set(survey):
    """One catch is keyed as several times its whole year's. The papers' method would hardly notice."""
    survey.settings["model"] = survey.rng.choice(["negative_binomial", "tweedie", "delta_gamma"])
    year = survey.some_year()

    def mistype(sets):
        in_year = sets.index[sets["year"] == year]
        sets.loc[survey.rng.choice(in_year), "catch"] = round(survey.rng.uniform(2, 6) * sets["catch"][in_year].sum())
        return sets

    survey.after_fishing.append(mistype)


def moving_survey(survey):
    """The north is fished first and the south later, and the fields are left to join them."""
    _use_fields(survey)
    y_km = survey.sets["y_km"].to_numpy()
    survey.log_mean += 1.5 * (y_km > SIDE_KM / 2) - 0.5
    survey.keep((y_km > SIDE_KM / 2) == (survey.progress < 0.5))


def moving_survey_without_fields(survey):
    x_km = survey.sets["x_km"].to_numpy()
    survey.log_mean += 3 * (x_km / SIDE_KM - 0.5)
    survey.keep(x_km < SIDE_KM * (1 - 0.7 * survey.progress))


def drifting_season(survey):
    """The survey slips from spring to autumn, when the species has left, and month is not a factor."""
    month = (4 + 5 * survey.progress + survey.rng.normal(0, 1, len(survey.sets))).round().clip(1, 12)
    survey.sets["month"] = month
    survey.log_mean -= 0.3 * (month - 6.5)


def effort_in_another_unit(survey):
    """For a year or two the effort is keyed in skates of ten hooks."""
    first_year = survey.some_year()
    years = range(first_year, first_year + survey.rng.integers(1, 3))
    survey.after_fishing.append(
        lambda sets: sets.assign(effort=sets["effort"] / np.where(sets["year"].isin(years), 10, 1))
    )


def another_species_for_a_year(survey):
    """In one year the species' code is also given to another, six times as common."""
    survey.log_mean += np.log(7) * (survey.sets["year"] == survey.some_year()).to_numpy()


def lost_stratum(survey):
    _use_strata(survey)
    survey.log_mean += 0.7 * (survey.sets["region"] == "north").to_numpy()
    survey.keep((survey.sets["year"] != survey.some_year()) | (survey.sets["region"] != "north"))


def wild_cell(survey):
    """A blank depth in the domain was written as -999."""
    _use_depth_domain(survey, extra_depths=[-999])


def zeros_not_recorded(survey):
    survey.log_mean += -0.7 - survey.log_mean.mean()
    early_years = survey.log_stock.index[: survey.rng.integers(1, 5)]
    survey.after_fishing.append(lambda sets: sets[(sets["catch"] > 0) | ~sets["year"].isin(early_years)])


def catches_not_loaded(survey):
    year = survey.some_year()
    survey.sets["month"] = survey.rng.integers(6, 10, len(survey.sets))
    survey.log_mean[(survey.sets["year"] == year) & (survey.sets["month"] > 6)] = -30


def catches_entered_again(survey):
    """In one year, each set with a catch is entered six more times under new keys."""
    survey.log_mean += -0.7 - survey.log_mean.mean()
    year = survey.some_year()

    def repeat(sets):
        positives = sets[(sets["year"] == year) & (sets["catch"] > 0)]
        return pd.concat([sets, *[positives] * 6], ignore_index=True)

    survey.after_fishing.append(repeat)


def presence_only_at_first(survey):
    survey.log_mean += 1

    def record_presence(sets):
        sets.loc[sets["year"] < 2004, "catch"] = sets["catch"].clip(upper=1)
        return sets

    survey.after_fishing.append(record_presence)


def a_better_vessel(survey):
    """A vessel that catches three times as much takes over in the middle years, and vessel is not a factor."""
    is_new = survey.rng.random(len(survey.sets)) < 3 * survey.progress - 1
    survey.sets["vessel"] = np.where(is_new, "new", "old")
    survey.log_mean += np.log(3) * (is_new - 0.5)


def saturated_hooks(survey):
    """Lines grow sixfold over the years, and the catch grows only as the fourth root of the hooks."""
    hooks = 100 * 6 ** (survey.progress - 0.5) * survey.rng.lognormal(0, 0.4, len(survey.sets))
    survey.sets["effort"] = hooks.round()
    survey.hook_power = 0.25


KINDS = {
    "sound": [plain, rare_species, with_a_spline, stratified, with_fields, with_a_domain],
    "harmless": [
        dome_as_a_line,
        drift_that_the_model_knows,
        drift_in_what_does_not_matter,
        calibrated_gear,
        a_thin_year,
        a_region_missed_once,
        a_level_without_a_catch,
        more_hooks_in_proportion,
        a_large_set,
    ],
    "bent": [
        drifting_depth,
        drifting_depth_left_out,
        change_of_gear,
        gear_left_out_of_the_model,
        huge_set,
        moving_survey,
        moving_survey_without_fields,
        drifting_season,
        effort_in_another_unit,
        another_species_for_a_year,
        lost_stratum,
        wild_cell,
        zeros_not_recorded,
        catches_not_loaded,
        catches_entered_again,
        presence_only_at_first,
        a_better_vessel,
        saturated_hooks,
    ],
}
