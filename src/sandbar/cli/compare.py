"""`sandbar compare`: indices side by side, with their trends, fit, terms and correlations."""

from argparse import Namespace
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.disclosure import CONFIDENTIAL_MARK
from sandbar.errors import SandbarError
from sandbar.output.text_table import aligned
from sandbar.stats.families import FAMILIES, Family
from sandbar.stats.trend import MIN_YEARS, trends
from sandbar.verdict.console import verdict_lines
from sandbar.verdict.stored import Trend, Verdict, Verdicts
from sandbar.verdict.wording import change_in_brief
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.relations import Row
from sandbar.warehouse.versions import Version, build_warning, choose_versions

# Any two points lie on a line, so a correlation needs three.
MIN_COMMON_YEARS = 3


@dataclass(frozen=True)
class _Likelihood:
    """A version that was fitted by maximum likelihood, and so has an AIC."""

    label: str
    family: Family
    aic: float


def run(options: Namespace) -> None:
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        chosen = choose_versions(connection, options.indices)
        if len(chosen) < 2:
            raise SandbarError("Name two or more indices, or versions of one, to compare.")
        _print_cautions(connection, chosen)

        versions = {version.name: version for version in chosen}
        estimates = {label: _positive_estimates(connection, version) for label, version in versions.items()}
        log_indices = pd.DataFrame({label: np.log(years["estimate"]) for label, years in estimates.items()})
        common_years = log_indices.dropna().index

        stored_verdicts = Verdicts.in_full(connection)
        verdicts = {label: stored_verdicts.of(version) for label, version in versions.items()}
        summaries = {}
        for label, version in versions.items():
            summaries[label] = _summary(connection, version, verdicts[label], estimates[label], common_years)
        aic_groups = _likelihoods_of_the_same_catches(connection, versions)
        for label, columns in _aic_columns(aic_groups).items():
            summaries[label].update(columns)

        _print_summaries(summaries)
        _print_unranked_families(aic_groups)
        print("\nEach over all its own years", *verdict_lines(list(verdicts.values()), options.notes), sep="\n")
        _print_terms(connection, versions)
    _print_correlations(log_indices)


def _rows(connection: DuckDBPyConnection, version: Version, table: str) -> pd.DataFrame:
    """Returns a version's rows of a table of `indices`, with nothing withheld."""
    return connection.sql(f"from indices.{table} where {version.condition}").to_arrow_table().to_pandas()


def _positive_estimates(connection: DuckDBPyConnection, version: Version) -> pd.DataFrame:
    return _rows(connection, version, "estimates").query("estimate > 0").set_index("year")


def _summary(
    connection: DuckDBPyConnection, version: Version, verdict: Verdict, estimates: pd.DataFrame, common_years: pd.Index
) -> Row:
    """Returns a version's row of the comparison.

    The trend and the mean CV are over the years that all the versions have or, if those are too few, over its own.
    """
    years = common_years if len(common_years) >= MIN_YEARS else estimates.index
    change = "no trend"
    if verdict.trends:
        change = _annual_change(estimates.loc[years].reset_index())

    model = version.settings["model"]
    if version.settings.get("spatial"):
        model += ", spatial"
    return {
        "model": model,
        "sets": int(_rows(connection, version, "versions")["n_sets"].item()),
        "years": f"{years.min()}-{years.max()}",
        "change a year (95% limits)": change,
        "mean CV": round(estimates["cv"][years].mean(), 3),
    }


def _annual_change(series: pd.DataFrame) -> str:
    """Returns the `annual` trend of some years of a series, in words."""
    annual = trends(series).query("measure == 'annual'").to_dict("records")
    if not annual:
        return "no trend"
    return change_in_brief(Trend(**annual[0]))


def _likelihoods_of_the_same_catches(
    connection: DuckDBPyConnection, versions: dict[str, Version]
) -> list[list[_Likelihood]]:
    """Returns each group of two or more versions that were fitted to the same catches. AIC compares only those."""
    groups = defaultdict(list)
    for label, version in versions.items():
        whole_catch_fit = _rows(connection, version, "fit_statistics").query("submodel == 'catch'")
        if whole_catch_fit.empty:
            continue
        likelihood = _Likelihood(label, FAMILIES[version.settings["model"]], whole_catch_fit["aic"].item())
        groups[_catches_digest(connection, version)].append(likelihood)
    return [group for group in groups.values() if len(group) > 1]


def _catches_digest(connection: DuckDBPyConnection, version: Version) -> tuple[int, ...]:
    """Returns the number of sets in the years that have an estimate, and a hash of their catches."""
    query = f"""
        select count(*), sum(hash(set_id, catch)) from indices.analysis_sets
        semi join (from indices.estimates where estimate is not null) using (index_id, version, year)
        where {version.condition}
    """
    (digest,) = connection.sql(query).fetchall()
    return digest


def _aic_columns(groups: list[list[_Likelihood]]) -> dict[str, Row]:
    """Returns the columns on AIC, by label. Counts are ranked only against counts, and densities against densities."""
    columns_by_label = {}
    for group_number, group in enumerate(groups, start=1):
        for likelihood in group:
            comparable_aics = [other.aic for other in group if other.family.is_count == likelihood.family.is_count]
            above_the_best = None
            if len(comparable_aics) > 1:
                above_the_best = round(likelihood.aic - min(comparable_aics), 1)
            columns: Row = {"AIC": f"{likelihood.aic:.1f}", "above the best": above_the_best}
            if len(groups) > 1:
                columns["data"] = group_number
            columns_by_label[likelihood.label] = columns
    return columns_by_label


def _print_cautions(connection: DuckDBPyConnection, versions: list[Version]) -> None:
    failed_build = build_warning(connection)
    if failed_build:
        print(failed_build)
    for version in versions:
        if version.is_synthetic:
            print(version.label)
    if any(version.withheld_years for version in versions):
        print(f"{CONFIDENTIAL_MARK}: withheld years are included.")


def _print_summaries(summaries: dict[str, Row]) -> None:
    # Only some versions have the columns on AIC, so the headers are gathered from every row.
    headers = list(dict.fromkeys(header for summary in summaries.values() for header in summary))
    rows = []
    for label, summary in summaries.items():
        cells = [summary.get(header) for header in headers]
        rows.append([label, *cells])
    print(aligned(["index", *headers], rows))


def _print_unranked_families(groups: list[list[_Likelihood]]) -> None:
    """Says why a model of counts is not ranked, where one stands beside a model of densities."""
    unranked_labels: set[str] = set()
    for group in groups:
        families = [likelihood.family for likelihood in group]
        if not all(family.is_count for family in families):
            unranked_labels.update(family.label for family in families if family.is_count)
    for label in sorted(unranked_labels):
        print(f"A {label} is not ranked against the others: its likelihood is a probability, theirs a density.")


def _print_terms(connection: DuckDBPyConnection, versions: dict[str, Version]) -> None:
    print("\nTerms")
    for label, version in versions.items():
        for submodel, terms in _rows(connection, version, "terms").groupby("submodel", sort=False):
            names = terms["term"] + np.where(terms["is_random"], " (random)", "")
            print(f"  {label}, {submodel}: {' + '.join(names)}")


def _print_correlations(log_indices: pd.DataFrame) -> None:
    correlations = log_indices.corr(min_periods=MIN_COMMON_YEARS).round(3)
    print("\nCorrelation of the log indices")
    print(aligned(["", *log_indices.columns], correlations.itertuples()))
