"""Tables of the data behind an index: its files, the sets that were left out, and the sets and animals that remain."""

import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.prose.methods import conditions_in_words
from sandbar.report.tables.cells import in_words, table_of, table_with_users_headers
from sandbar.report.wording import with_capital

# A factor with more levels, such as the vessel of a large fleet, would fill pages.
MAX_LEVELS_SHOWN = 60


def sampling_tables(data: ReportData) -> list[Table | None]:
    return [
        _files_table(data),
        _formulas_table(data),
        _rules_table(data),
        _stations_table(data),
        _lengths_table(data),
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
    caption = "Values calculated from the recorded ones, in SQL."
    return table_of("formulas", caption, pd.DataFrame(rows, columns=columns), columns)


def _rules_table(data: ReportData) -> Table | None:
    counts = data.table("rule_counts")
    conditions = conditions_in_words(data)
    counts = counts.assign(condition=[with_capital(conditions.get(rule, rule)) for rule in counts["rule"]])
    return table_of(
        "rules",
        f"The {data.set_noun}s that failed each condition. One can fail several.",
        counts,
        ["condition", "n_sets", "n_sets_only_this_rule"],
        headers={"n_sets": _sets_header(data), "n_sets_only_this_rule": "This one alone"},
    )


def _stations_table(data: ReportData) -> Table | None:
    """Returns the number of sets by year and region, if there are several regions."""
    stations = data.table("stations")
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
    caption = f"The {data.set_noun}s that meet the survey's general conditions, by year and region."
    return table_with_users_headers("stations", caption, counts)


def _lengths_table(data: ReportData) -> Table | None:
    lengths = data.table("length_summary")
    columns = [
        "species",
        "year",
        "n_sets",
        "n_collected",
        "n_measured",
        "n_estimated",
        "min_length_cm",
        "max_length_cm",
        "mean_length_cm",
        "sd_length_cm",
    ]
    if lengths["species"].nunique() == 1:
        columns.remove("species")
    caption = (
        f"Animals of all sizes on the {data.set_noun}s that meet the survey's general conditions, and their lengths."
    )
    return table_of("length_table", caption, lengths, columns, headers={"n_sets": _sets_header(data)})


def _factors_table(data: ReportData) -> Table | None:
    levels = in_words(data.table("factors"), data.term_names)
    levels = levels.groupby("factor", sort=False).filter(lambda rows: len(rows) <= MAX_LEVELS_SHOWN)
    caption = f"The {data.set_noun}s of the index by factor. CPUE is {data.version.cpue_unit}."
    if data.withheld_years or data.uncounted_years:
        caption += " The levels' figures are partial: they are of only the years in this table."
    columns = ["factor", "level", "n", "n_positive", "proportion_positive", "mean_cpue"]
    return table_of("factors", caption, levels, columns)


def _sets_header(data: ReportData) -> str:
    return f"{data.set_noun.capitalize()}s"
