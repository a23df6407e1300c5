"""An index as assessment models take it."""

import pandas as pd

from sandbar.disclosure import Disclosed


def series_of(index: Disclosed) -> pd.DataFrame:
    """The years with a positive index, and its log-scale standard error."""
    years = index.rows("estimates").filter("estimate > 0")
    table = years.select("year, estimate, sqrt(ln(1 + cv * cv)) as se").order("year").to_arrow_table()
    return table.to_pandas().set_index("year")
