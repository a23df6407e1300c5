"""The papers' index: two submodels, each with its own terms, and their least-squares means."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.classic.checks import CHECKS
from sandbar.stats.classic.combine import combine, log_covariance, series_and_failures
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.classic.residuals import pearson_residuals
from sandbar.stats.classic.selection import Selection, select_terms
from sandbar.stats.classic.submodel import Submodel, SubmodelFit, build_submodels
from sandbar.stats.estimator import Estimator, Inputs, by_submodel, smooth_terms
from sandbar.stats.influence import annual_influence, step_series
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array


class Classic(Estimator):
    """A delta-lognormal or lognormal index. Making one selects and fits the submodels; tables are made when read."""

    checks = CHECKS

    def __init__(self, inputs: Inputs) -> None:
        self.method = inputs.method
        self._year_of_set = inputs.data[YEAR].to_numpy()
        cpue = inputs.data["cpue"].to_numpy()
        submodels = build_submodels(inputs.variables, cpue, self.method)

        # Each of these four is keyed by the name of the submodel.
        self.selections = _select_for_all(submodels, list(inputs.factors), self.method)
        self.passed_over = {name: selection.passed_over for name, selection in self.selections.items()}
        self.fits = {name: selection.fit for name, selection in self.selections.items()}
        self.models = {name: fit.model for name, fit in self.fits.items() if fit.model is not None}

        if "presence" in self.models and np.isnan(self.models["presence"].scale):
            remedy = remedies.write("dispersion", "fixed", "presence")
            raise SettingsError(f"the presence model has no degrees of freedom left for its dispersion; {remedy}")
        self.series, self.failed_deletions = series_and_failures(self.fits, self.method, n_sets=len(cpue))
        if self.method.family.has_presence_model:
            self.years_without_zeros = self._find_years_without_zeros(cpue)

    @property
    def covariance(self) -> Array:  # type: ignore[override]
        return log_covariance(self.fits, self.series)

    def series_before(self, year: int) -> pd.DataFrame:
        n_earlier_sets = int(np.count_nonzero(self._year_of_set < year))
        return combine(_refit_before(self.fits, year), self.method, n_earlier_sets)

    def series_with_penalty(self, sd: float) -> pd.DataFrame:
        """Returns the series that the chosen terms give with another penalty on the curves of presence."""
        fit = self.fits["presence"]
        refit = fit.submodel.fit(fit.fixed, fit.random, start_from=fit, penalty_sd=sd)
        return combine({**self.fits, "presence": refit}, self.method, n_sets=len(self._year_of_set))

    @cached_property
    def terms(self) -> pd.DataFrame:
        return self._table_of_selections(_terms_table)

    @property
    def selection_steps(self) -> pd.DataFrame:
        return self._table_of_selections(lambda selection: pd.DataFrame(selection.steps))

    @property
    def mixed_model_comparisons(self) -> pd.DataFrame:
        return self._table_of_selections(lambda selection: pd.DataFrame(selection.comparisons))

    @property
    def coefficients(self) -> pd.DataFrame:
        return self._table_of_models(ModelFit.coefficients)

    @property
    def variance_components(self) -> pd.DataFrame:
        return self._table_of_models(ModelFit.variance_components)

    @property
    def type3_tests(self) -> pd.DataFrame:
        return self._table_of_models(ModelFit.type3_tests)

    @property
    def fit_statistics(self) -> pd.DataFrame:
        return self._table_of_models(lambda model: pd.DataFrame([model.statistics()]))

    @cached_property
    def residuals(self) -> pd.DataFrame:
        return self._table_of_selections(lambda selection: pearson_residuals(selection.fit))

    @cached_property
    def influence(self) -> pd.DataFrame:
        return self._table_of_models(lambda model: annual_influence(model.design, model.design_beta))

    @property
    def smooths(self) -> pd.DataFrame:
        return self._table_of_models(_smooths_table)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The index with year alone, and then as each of the chosen terms is added."""
        # The table shows no variance, so a jackknife would be wasted.
        method = self.method.model_copy(update={"variance": "delta"})

        # A submodel that lacks a step's new term has the same terms as at the step before, and is not fitted again.
        @cache
        def refit(name: str, own_terms: tuple[str, ...]) -> SubmodelFit:
            return _refit_with_only(self.fits[name], own_terms)

        def series_with(terms_so_far: list[str]) -> pd.DataFrame:
            fits = {}
            for name, final_fit in self.fits.items():
                own_terms = tuple(term for term in terms_so_far if term in final_fit.fixed + final_fit.random)
                fits[name] = refit(name, own_terms)
            return combine(fits, method, n_sets=len(self._year_of_set))

        fixed = [term for fit in self.fits.values() for term in fit.fixed]
        random = [term for fit in self.fits.values() for term in fit.random]
        return step_series(fixed, random, list(self.series[YEAR]), series_with)

    def _find_years_without_zeros(self, cpue: Array) -> set[int]:
        """Returns the years that have no zero, or none once the separated levels have left the presence fit."""
        all_years = set(self._year_of_set.tolist())
        years_with_zeros = set(self._year_of_set[cpue == 0].tolist())
        years = all_years - years_with_zeros
        if "presence" in self.fits:
            years.update(self.fits["presence"].separation.all_positive_years)
        return years

    def _table_of_selections(self, table_of: Callable[[Selection], pd.DataFrame]) -> pd.DataFrame:
        return by_submodel({name: table_of(selection) for name, selection in self.selections.items()})

    def _table_of_models(self, table_of: Callable[[ModelFit], pd.DataFrame]) -> pd.DataFrame:
        return by_submodel({name: table_of(model) for name, model in self.models.items()})


def _terms_table(selection: Selection) -> pd.DataFrame:
    terms = [*selection.fixed, *selection.random]
    return pd.DataFrame({"term": terms, "is_random": [term in selection.random for term in terms]})


def _smooths_table(model: ModelFit) -> pd.DataFrame:
    return smooth_terms(model.design, model.design_beta, model.scale * model.design_covariance)


def _select_for_all(submodels: Sequence[Submodel], factors: Sequence[str], method: Method) -> dict[str, Selection]:
    """Selects the terms of each submodel. Faults in the settings of both are raised together, to be mended at once."""
    selections = {}
    faults = []
    for submodel in submodels:
        try:
            selections[submodel.name] = select_terms(submodel, factors, method)
        except SettingsError as error:
            faults.append(str(error))
    if faults:
        raise SettingsError(". ".join(faults))
    return selections


def _refit_with_only(final_fit: SubmodelFit, terms: Sequence[str]) -> SubmodelFit:
    """Refits a submodel with those of its terms that are among these."""
    fixed = [term for term in final_fit.fixed if term in terms]
    random = [term for term in final_fit.random if term in terms]
    if fixed == final_fit.fixed and random == final_fit.random:
        return final_fit
    return final_fit.submodel.fit(fixed, random, start_from=final_fit, penalty_sd=final_fit.penalty_sd)


def _refit_before(fits: Mapping[str, SubmodelFit], year: int) -> dict[str, SubmodelFit]:
    """Refits the chosen terms to the years before this one, for a retrospective peel."""
    refits = {}
    # The positive submodel goes first, since it shows whether enough years remain.
    for name in ("positive", "presence"):
        if name not in fits:
            continue
        fit = fits[name]
        is_group_earlier = fit.submodel.sample.variables.column(YEAR) < year
        earlier = fit.submodel.with_groups(is_group_earlier)
        if name == "positive" and earlier.sample.variables.n_cells(YEAR) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        if not is_group_earlier.any():
            # None of the earlier years has a zero, so they need no presence submodel.
            continue

        refits[name] = fit.refit(earlier, is_group_earlier)
        model = refits[name].model
        if model is not None and not model.is_scale_fixed and model.design.denominator_df(YEAR) < 1:
            raise TooLittleDataError(f"the {name} submodel has no degrees of freedom left")
    return refits
