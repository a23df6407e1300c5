"""The files that help a newcomer to published/: a README, and CSV copies of the two tables to start from."""

from pathlib import Path

import pyarrow.parquet as pq

from sandbar.output.text_table import write_csv_file

CSV_COPIES = {"current.csv": "indices_current.parquet", "summary.csv": "indices_summary.parquet"}

README = """\
# Abundance indices

Sandbar replaces this folder after each build that passes its checks. Start with these two tables.

| File | A row for each | Says |
|---|---|---|
| `summary.csv` | Version of an index or a combination | Its trends, and its `concern`: none, caution or serious |
| `current.csv` | Current index and year | The estimate, with its CV and limits |

Every table is in `indices.duckdb`, with a description of each column, and in a Parquet file of its own.

- A table with a `version` also holds earlier versions. Filter on `is_current`, or things are counted twice.
- `health` says what lies behind a concern. A concern of none does not promise that an index follows the stock.
- Where `origin` is `synthetic`, the data was made up. Do not use it in an assessment.
- A blank, or a missing year, of a confidential survey may be held back under the three-vessel rule.
"""


def write_companion_files(folder: Path) -> None:
    """Writes them from the folder's own Parquet files, so that they can hold nothing that those do not."""
    (folder / "README.md").write_text(README, encoding="utf-8")
    for copy, source in CSV_COPIES.items():
        # A folder that an earlier Sandbar published has no summary.
        if (folder / source).is_file():
            table = pq.read_table(folder / source)
            rows = [tuple(row.values()) for row in table.to_pylist()]
            write_csv_file(folder / copy, table.column_names, rows)
