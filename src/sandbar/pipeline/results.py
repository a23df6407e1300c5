"""The columns in which a version's results are stored. Changing them changes the warehouse format."""

from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from sandbar.pipeline.support import BOOLEAN, INTEGER, NUMBER, TEXT, records

if TYPE_CHECKING:
    from sandbar.stats import IndexFit


def _typed(kind: pa.DataType, names: str) -> dict[str, pa.DataType]:
    return dict.fromkeys(names.split(), kind)


_TERM = {"submodel": TEXT, "term": TEXT}
_STEP = {"submodel": TEXT, "step": INTEGER, "term": TEXT, "decision": TEXT, "reason": TEXT}
_SERIES = _typed(NUMBER, "presence positive_mean estimate cv lcl ucl scaled scaled_lcl scaled_ucl")

# Each key is an attribute of IndexFit.
RESULTS = {
    "estimates": records(
        year=INTEGER,
        status=TEXT,
        **_typed(INTEGER, "n n_positive"),
        **_typed(NUMBER, "proportion_positive nominal_cpue"),
        **_SERIES,
        **_typed(NUMBER, "log_mean log_se log_lcl log_ucl"),
    ),
    "terms": records(**_TERM, is_random=BOOLEAN),
    "selection_steps": records(
        **_STEP,
        **_typed(INTEGER, "num_df den_df residual_df"),
        **_typed(NUMBER, "deviance deviance_per_df pct_diff delta_pct chi_square f_value p_value aic"),
        chi_square_p_value=NUMBER,
    ),
    "mixed_model_comparisons": records(**_STEP, **_typed(NUMBER, "m2_res_loglik aic bic chi_square p_value")),
    "coefficients": records(**_TERM, level=TEXT, coefficient=NUMBER, se=NUMBER, den_df=INTEGER, p_value=NUMBER),
    "variance_components": records(submodel=TEXT, component=TEXT, variance=NUMBER),
    "type3_tests": records(
        **_TERM,
        **_typed(INTEGER, "num_df den_df"),
        **_typed(NUMBER, "chi_square f_value p_value chi_square_p_value"),
    ),
    "fit_statistics": records(
        submodel=TEXT,
        **_typed(INTEGER, "n residual_df"),
        **_typed(NUMBER, "deviance pearson_chi_square dispersion log_likelihood m2_res_loglik aic aicc bic"),
    ),
    "retrospective": records(peel=INTEGER, year=INTEGER, **_SERIES),
    "peels": records(peel=INTEGER, first_year_removed=INTEGER, relative_difference=NUMBER, message=TEXT),
    "health": records(check_name=TEXT, is_ok=BOOLEAN, value=NUMBER, message=TEXT, remedy=TEXT),
    "influence": records(**_TERM, year=INTEGER, influence=NUMBER),
    "influence_summary": records(**_TERM, overall_influence=NUMBER, trend=NUMBER),
    "steps": records(step=INTEGER, term=TEXT, year=INTEGER, estimate=NUMBER, scaled=NUMBER),
    "residuals": records(submodel=TEXT, set_id=TEXT, n_sets=INTEGER, **_typed(NUMBER, "observed fitted residual")),
}

ANALYSIS_SETS = records(
    set_id=TEXT,
    **_typed(INTEGER, "year month"),
    vessel_id=TEXT,
    **_typed(NUMBER, "latitude longitude catch effort cpue"),
    levels=pa.map_(TEXT, TEXT),
)


def one_list(table: pa.Table, kind: pa.DataType) -> pa.Array:
    """A whole table as a single list value."""
    fields = list(kind.value_type)
    columns = [table[field.name].combine_chunks().cast(field.type) for field in fields]
    return pa.ListArray.from_arrays([0, len(table)], pa.StructArray.from_arrays(columns, fields=fields))


def packed_results(fit: "IndexFit") -> dict[str, pa.Array]:
    packed = {}
    for name, kind in RESULTS.items():
        frame: pd.DataFrame = getattr(fit, name)
        if name == "residuals":
            frame = frame.assign(set_id=fit.data["set_id"].array.take(frame["row"].to_numpy()))
        columns = {
            field.name: pa.array(frame[field.name]) if field.name in frame else pa.nulls(len(frame))
            for field in kind.value_type
        }
        packed[name] = one_list(pa.table(columns), kind)
    return packed
