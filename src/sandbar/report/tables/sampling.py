"""Tables of the data behind an index: its files, the sets that were left out, and the sets and animals that remain."""

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.tables.cells import table_of, table_with_users_headers
from sandbar.report.tables.lengths import in_span_of_index, lengths_table
from sandbar.report.tables.rule_flow import rule_flow_table

# A factor with more levels, such as the vessel of a large fleet, would fill pages.
MAX_LEVELS_SHOWN = 60


def sampling_tables(data: ReportData) -> list[Table | None]:
    return [
        _files_table(data),
        _formulas_table(data),
        rule_flow_table(data),
        _stations_table(data),
        lengths_table(data),
        _factors_table(data),
    ]


def _files_table(data: ReportData) -> Table | None:
    files = data.table("input_files").drop_duplicates("file")
    return table_of("files", "The files that this version was first fitted from.", files, ["file", "sha256"])


def _formulas_table(data: ReportData) -> Table | None:
    # A formula can name a vessel.
    if data.applies_three_vessel_rule:
        return None
    formulas_by_table = data.version.settings["survey"].get("formulas", {})
    rows = []
    for table, formulas in formulas_by_table.items():
        for value, formula in formulas.items():
            rows.append([table, value, formula])

    columns = ["table", "value", "formula"]
    caption = (
        "Values calculated from the recorded ones, in SQL. They serve all the survey's indices, and not only this one."
    )
    return table_of("formulas", caption, pd.DataFrame(rows, columns=columns), columns)


def _stations_table(data: ReportData) -> Table | None:
    """Returns the number of sets by year and region, if there are several regions."""
    stations = in_span_of_index(data, data.table("stations"))
    if stations["region"].nunique() <= 1:
        return None
    counts = stations.pivot(index="year", columns="region", values="n_sets").astype("Int64")
    # Under the three-vessel rule an empty cell may be a withheld one, so it is no zero and the sums are no totals.
    if not data.applies_three_vessel_rule:
        total_row = counts.sum().to_frame("Total").T
        counts = pd.concat([counts.fillna(0), total_row])
        # Duplicates are allowed because a user's region may have the same name as one of our columns.
        counts.insert(len(counts.columns), "All regions", counts.sum(axis="columns"), allow_duplicates=True)
    counts.insert(0, "Year", counts.index.astype(str), allow_duplicates=True)
    caption = (
        f"The {data.set_plural} that meet the conditions shared by all the survey's indices, by year and region. "
        f"This index may leave out some of them, so there can be more here than the {data.set_plural} used."
    )
    if data.applies_three_vessel_rule:
        caption += " A blank or a missing year is either zero or held back under the three-vessel rule."
    return table_with_users_headers("stations", caption, counts)


def _factors_table(data: ReportData) -> Table | None:
    levels = data.table("factors")
    levels = levels.assign(factor=levels["factor"].map(data.term_names.name_with_unit))
    levels = levels.groupby("factor", sort=False).filter(lambda rows: len(rows) <= MAX_LEVELS_SHOWN)
    caption = f"The {data.set_plural} of the index by factor. CPUE is {data.version.cpue_unit}."
    if data.withheld_years or data.uncounted_years:
        caption += " The levels' figures are partial: they are of only the years in this table."
    columns = ["factor", "level", "n", "n_positive", "proportion_positive", "mean_cpue"]
    return table_of("factors", caption, levels, columns)
