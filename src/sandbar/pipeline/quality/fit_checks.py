"""This module finds, before any index is fitted, the faults that would stop its fit.

It takes the first steps of each estimator with the statistics' own functions, so the messages are those of a build.
A fault that shows only in fitting, such as a failure to converge, is left to the build.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from sandbar.errors import ConvergenceError, SandbarError, SettingsError, TooLittleDataError
from sandbar.pipeline.fitting.domain_inputs import domain_of, mesh_of
from sandbar.pipeline.fitting.model_frame import read_analysis_sets
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.stats import input_checks
from sandbar.stats.annual import count_by_year
from sandbar.stats.index import IndexFit
from sandbar.stats.method import YEAR, Factor, Method
from sandbar.stats.sample import Variables
from sandbar.stats.terms import distinct, forced_and_candidates, refusal
from sandbar.stats.threads import one_thread
from sandbar.survey.schema import Index, Survey
from sandbar.warehouse.relations import rows_of, where
from sandbar.warehouse.rendering import Renderer

if TYPE_CHECKING:
    from sandbar.stats.classic.submodel import Submodel


class FitFault(NamedTuple):
    index_id: str
    message: str
    # With too little data, a build warns and goes on without the index.
    stops_build: bool


def find_fit_faults(models: Renderer) -> Iterator[FitFault]:
    """Yields the first fault of each index of a dry run."""
    surveys = surveys_in(models.table("config_surveys"))
    # An index with a message has been refused already, for its species or by its program.
    for row in rows_of(models.table("analysis_inputs").filter("message is null").order("index_id")):
        index_id = row["index_id"]
        survey = surveys[row["survey_id"]]
        # Targeting is a fit, and the sets that it would keep are not known.
        if survey.indices[index_id].targeting:
            continue
        try:
            _check_index(models, row["survey_id"], survey, index_id)
        except SandbarError as error:
            yield FitFault(index_id, str(error), stops_build=not isinstance(error, TooLittleDataError))


def _check_index(models: Renderer, survey_id: str, survey: Survey, index_id: str) -> None:
    index = survey.indices[index_id]
    sets = where(models.table("analysis_sets"), "index_id", index_id)
    levels = where(models.table("analysis_levels"), "index_id", index_id)
    model_frame = read_analysis_sets(survey, index, sets, levels).model_frame
    if index.is_classic:
        _check_classic(model_frame, index)
        return

    cells = where(models.table("core_domain"), "survey_id", survey_id)
    domain = domain_of(survey, index, cells, where(models.table("analysis_domain_levels"), "index_id", index_id))
    mesh = None
    [(folder,)] = where(models.table("config_surveys"), "survey_id", survey_id).select("folder").fetchall()
    if mesh_arrays := mesh_of(index, folder, where(models.table("stg_meshes"), "survey_id", survey_id)):
        from sandbar.stats.spatial.mesh import Mesh

        mesh = Mesh.from_user(mesh_arrays.vertices, mesh_arrays.triangles)

    # A likelihood fit checks its mesh, its domain and its terms, and then reports each step of its search. So it is
    # stopped at its first report. A stratified mean has no search, and is quick.
    with suppress(_SearchBeganError, ConvergenceError):
        IndexFit(model_frame, index.factors, index, per=index.cpue.per, domain=domain, mesh=mesh, progress=_stop)


class _SearchBeganError(Exception):
    """This ends a fit that has passed its checks."""


def _stop(_progress: str) -> None:
    raise _SearchBeganError


@one_thread
def _check_classic(model_frame: pd.DataFrame, method: Index) -> None:
    """Makes the checks of `IndexFit`, and refuses the required terms that the sets cannot support."""
    factors = {name: input_checks.checked_factor(name, factor) for name, factor in method.factors.items()}
    data = input_checks.checked_sets(model_frame, factors)
    input_checks.require_enough_catches(count_by_year(data), method)
    cpue = data["cpue"].to_numpy()
    variables = Variables.from_frame(data, {YEAR: Factor(), **factors}).centred(cpue > 0)
    input_checks.refuse_undeclared_covariates(variables, method)

    factor_names = list(factors)
    forced_terms = {
        name: forced_and_candidates(settings, factor_names, method)[0] for name, settings in method.submodels.items()
    }
    if not any(forced_terms.values()) and not any(settings.random for settings in method.submodels.values()):
        return
    from sandbar.stats.classic.submodel import build_submodels

    # As in a build, the faults of both submodels are raised together.
    messages = []
    for submodel in build_submodels(variables, cpue, method):
        try:
            _check_submodel(submodel, method, forced_terms[submodel.name])
        except SettingsError as error:
            messages.append(str(error))
    if messages:
        raise SettingsError(". ".join(messages))


def _check_submodel(submodel: "Submodel", method: Method, forced_terms: list[str]) -> None:
    from sandbar.stats.classic.obstacles import random_obstacle
    from sandbar.stats.classic.selection import Selection

    # A selection starts from the required fixed terms. Those take a moment to fit, unlike the random ones.
    selection = Selection(submodel, method, forced_terms)
    if selection.fit.model is None:
        return
    requested = distinct(submodel.settings.random)
    accepted: list[str] = []
    refused = {}
    for term in requested:
        if obstacle := random_obstacle(submodel, selection.fixed, accepted, term):
            refused[term] = obstacle
        else:
            accepted.append(term)
    if refused:
        raise refusal(submodel.name, "random", requested, refused)
