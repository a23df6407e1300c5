"""`sandbar compare`: indices side by side."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.disclosure import MARK
from sandbar.errors import SandbarError
from sandbar.output.text_table import aligned
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import Version, build_warning, choose_versions

MIN_COMMON_YEARS = 3
NOT_RANKED = "A negative binomial is not ranked against the others: its likelihood is a probability, theirs a density."


def run(options: Namespace) -> None:
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        versions = choose_versions(connection, options.indices)
        if len(versions) < 2:
            raise SandbarError("Name two or more indices, or versions of one, to compare.")
        labels = [each.index_id + f"@{each.version}" * (not each.is_current) for each in versions]
        cautions = [build_warning(connection), *(each.label for each in versions if each.is_synthetic)]
        cautions += [f"{MARK}: withheld years are included."] * any(each.withheld_years for each in versions)
        for caution in filter(None, cautions):
            print(caution)
        years = [_rows(connection, each, "estimates").query("estimate > 0").set_index("year") for each in versions]
        logs = pd.DataFrame({label: np.log(own["estimate"]) for label, own in zip(labels, years, strict=True)})
        facts = [_facts(connection, *each, logs.dropna().index) for each in zip(versions, years, strict=True)]
        notes = _add_aic(connection, versions, facts)
        headers = list(dict.fromkeys(key for each in facts for key in each))
        print(
            aligned(
                ["index", *headers], ([label, *map(own.get, headers)] for label, own in zip(labels, facts, strict=True))
            )
        )
        print(*notes, "\nTerms", sep="\n")
        for label, version in zip(labels, versions, strict=True):
            for submodel, own in _rows(connection, version, "terms").groupby("submodel", sort=False):
                print(f"  {label}, {submodel}: {' + '.join(own['term'] + np.where(own['is_random'], ' (random)', ''))}")
    correlations = logs.corr(min_periods=MIN_COMMON_YEARS).round(3)
    print(f"\nCorrelation of the log indices\n{aligned(['', *labels], correlations.itertuples())}")


def _rows(connection: DuckDBPyConnection, version: Version, table: str) -> pd.DataFrame:
    return connection.sql(f"from indices.{table} where {version.condition}").to_arrow_table().to_pandas()


def _facts(
    connection: DuckDBPyConnection, version: Version, years: pd.DataFrame, common: pd.Index
) -> dict[str, object]:
    """The trend is over the years that all have, if those are enough."""
    span = common if len(common) >= MIN_COMMON_YEARS else years.index
    slope = np.polyfit(span, np.log(years["estimate"][span]), 1)[0]
    return {
        "model": version.settings["model"] + ", spatial" * bool(version.settings.get("spatial")),
        "sets": int(_rows(connection, version, "versions")["n_sets"].item()),
        "years": f"{span.min()}-{span.max()}",
        "trend, % a year": round(100 * np.expm1(slope), 2),
        "mean CV": round(years["cv"][span].mean(), 3),
        "health warnings": int((~_rows(connection, version, "health")["is_ok"]).sum()),
    }


def _add_aic(connection: DuckDBPyConnection, versions: Sequence[Version], facts: list[dict[str, object]]) -> list[str]:
    """Only for likelihoods of the same catches, and only if there are two or more. Returns what to say of it."""
    groups: dict[object, list[tuple[bool, float, dict[str, object]]]] = {}
    for version, own in zip(versions, facts, strict=True):
        if len(fit := _rows(connection, version, "fit_statistics").query("submodel == 'catch'")):
            data = connection.sql(f"""
                select count(*), sum(hash(set_id, catch)) from indices.analysis_sets
                semi join (from indices.estimates where estimate is not null) using (index_id, version, year)
                where {version.condition}
            """).fetchall()[0]
            groups.setdefault(data, []).append(
                (version.settings["model"] == "negative_binomial", fit["aic"].item(), own)
            )
    shared, notes = [group for group in groups.values() if len(group) > 1], []
    for number, group in enumerate(shared, start=1):
        for is_count, aic, own in group:
            rivals = [other for kind, other, _ in group if kind == is_count]
            own |= {"AIC": f"{aic:.1f}", "above the best": round(aic - min(rivals), 1) if len(rivals) > 1 else None}
            own |= {"data": number} if len(shared) > 1 else {}
        if len({is_count for is_count, *_ in group}) > 1:
            notes = [NOT_RANKED]
    return notes
