"""What `sandbar build` prints at its end."""

from datetime import datetime
from pathlib import Path

from sandbar import warehouse
from sandbar.output.text_table import aligned
from sandbar.verdict.console import verdict_lines
from sandbar.verdict.stored import Verdicts
from sandbar.warehouse.notices import notices, unfitted
from sandbar.warehouse.relations import rows_of

_INDICES = """
    select
        status.index_id,
        status.origin,
        coalesce('version ' || status.version || if(versions.fitted_at >= ?, ', new', ''), 'NOT FITTED') as result,
        (select count(*) from analysis.sets where index_id = status.index_id) as sets,
        (select count(distinct set_id) from quality.exclusions where index_id = status.index_id) as excluded
    from indices.status as status
    left join indices.versions as versions using (index_id, version)
    order by status.index_id
"""
_COMBINATIONS = """
    select printf('%s version %d (%s)', combination_id, version, origin)
    from indices.combinations where is_current order by combination_id
"""


def print_summary(warehouse_file: Path, build_started_at: datetime, with_notes: bool = False) -> None:
    with warehouse.connect(warehouse_file) as connection:
        table = connection.sql(_INDICES, params=[build_started_at])
        headers = table.columns
        indices = rows_of(table)
        combinations = [words for (words,) in connection.execute(_COMBINATIONS).fetchall()]
        verdicts = Verdicts.in_full(connection).current()
        warnings = notices(connection)
        warnings += [f"Warning: {row['name']}: {row['message']}" for row in rows_of(unfitted(connection))]

    print(f"\n{aligned(headers, [tuple(index.values()) for index in indices])}\n")
    fitted = [index for index in indices if index["result"] != "NOT FITTED"]
    print(f"{len(fitted)} of {len(indices)} indices fitted.")
    if combinations:
        print(f"Combined: {', '.join(combinations)}.")
    for line in warnings:
        print(line)
    if verdicts:
        print("", *verdict_lines(verdicts, with_notes), "", sep="\n")
    if any(index["origin"] == "synthetic" for index in indices):
        print("Synthetic data is made up: do not use those indices in an assessment.")
    print(f"Published in {warehouse_file.parent / 'published'}")
