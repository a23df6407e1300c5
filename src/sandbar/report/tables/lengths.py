"""The table of the animals that were caught, and of their lengths."""

import numpy as np
import pandas as pd

from sandbar.report.data import ReportData
from sandbar.report.document import Table
from sandbar.report.tables.cells import table_of
from sandbar.report.titles import length_noun
from sandbar.report.wording import with_capital

COUNTS = ["n_sets", "n_collected", "n_measured", "n_estimated"]
LENGTHS = ["min_length_cm", "max_length_cm", "mean_length_cm", "sd_length_cm"]


def lengths_table(data: ReportData) -> Table | None:
    years = in_span_of_index(data, data.table("length_summary"))
    # Without lengths there would be little here that the index's own table lacks.
    if years["mean_length_cm"].isna().all():
        return None
    caption = (
        f"Animals of all sizes, and their {length_noun(data)}s, on the {data.set_plural} that meet the conditions "
        "shared by all the survey's indices, whether or not this index uses them. Collected is the number caught. "
        "Measured and Estimated are the numbers with a length of each kind, and both are in the statistics."
    )
    columns = ["year", *COUNTS, *LENGTHS]
    if years["species"].nunique() > 1:
        columns.insert(0, "species")
    # Under the three-vessel rule some years may be missing, and their sum would be no total.
    elif not data.applies_three_vessel_rule:
        caption += (
            " The last row is over all animals. "
            f"The mean of the yearly means is {years['mean_length_cm'].mean():.1f} cm."
        )
        years = pd.concat([years.astype({"year": str}), pd.DataFrame([totals_of(years)])])
    return table_of("length_table", caption, years, columns, headers={"n_sets": with_capital(data.set_plural)})


def in_span_of_index(data: ReportData, rows: pd.DataFrame) -> pd.DataFrame:
    """Drops the rows of a survey's table that lie before the index's first year or after its last."""
    return rows[rows["year"].between(data.years.index[0], data.years.index[-1])]


def totals_of(years: pd.DataFrame) -> dict[str, object]:
    """Returns the row of all years. Its sum of squares is that within the years plus that between them."""
    n_lengths = years["n_measured"] + years["n_estimated"]
    mean = (n_lengths * years["mean_length_cm"]).sum() / n_lengths.sum()
    within = ((n_lengths - 1) * years["sd_length_cm"] ** 2).sum()
    between = (n_lengths * (years["mean_length_cm"] - mean) ** 2).sum()
    sd = np.sqrt((within + between) / (n_lengths.sum() - 1)) if n_lengths.sum() > 1 else np.nan
    return {
        "year": "All",
        **{column: years[column].sum(min_count=1) for column in COUNTS},
        "min_length_cm": years["min_length_cm"].min(),
        "max_length_cm": years["max_length_cm"].max(),
        "mean_length_cm": mean,
        "sd_length_cm": sd,
    }
