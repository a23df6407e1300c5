"""This module looks for one input table in one file, in the members of an archive, or in a database's rows."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar.pipeline.ingestion.opened_files import OpenedMember
from sandbar.reading.arrow_files import ARROW_BATCH_ROWS, arrow_rows
from sandbar.reading.databases import QueryResult
from sandbar.reading.files import DATA_SUFFIXES, errors_naming
from sandbar.reading.grid import Grid, NumberedRows
from sandbar.reading.header import HeaderSpec, HeaderSpecs, Layout
from sandbar.reading.joins import join_key_field
from sandbar.reading.layout_search import find_layouts, matches_any
from sandbar.reading.skip_rules import skip_field
from sandbar.survey.schema import Survey
from sandbar.survey.tables import Source


@dataclass(frozen=True, eq=False)
class SourceFile:
    """A source file is a file, a sheet, an archive's member, a query or a landing table that a table is read from.

    Each is one row of raw.files. A file that two tables read is two source files, so they are compared by identity.
    """

    # This is the name that the user sees, such as `2021.zip/sets.xlsx [Sheet1]`.
    name: str
    path: str
    sha256: str
    layout: Layout


@dataclass(frozen=True)
class UnreadFile:
    """An unread file is a data file, or an archive's member, that no table is read from."""

    name: str
    path: str
    sha256: str | None = None


@dataclass(frozen=True)
class TableSearch:
    """A search says which table to look for, in which files, and by which headers."""

    # This is the table's key in survey.yml, such as `sets` or `sets.joins.1`.
    table: str
    settings: Source
    specs: HeaderSpecs
    is_optional: bool

    def layouts_in_file(self, file: OpenedMember) -> list[Layout]:
        grids = file.grids(self.settings.encoding)
        return find_layouts(grids, self.table, self.specs, self.settings.sheet)

    def layouts_in_member(self, member: OpenedMember) -> list[Layout]:
        """Returns the table's layouts in a member of an archive. `sheet` can name members as well as sheets."""
        name = member.name
        # A member such as a README holds no table, and is no fault.
        if Path(name).suffix.lower() not in DATA_SUFFIXES:
            return []
        patterns = self.settings.sheet
        with errors_naming(name):
            grids = member.grids(self.settings.encoding)
            if not patterns or matches_any(name, patterns) or matches_any(Path(name).name, patterns):
                return find_layouts(grids, self.table, self.specs, sheets=None)
            if any(matches_any(grid.sheet or "", patterns) for grid in grids):
                return find_layouts(grids, self.table, self.specs, patterns)
        return []

    def read_query_result(self, name: str, url_env: str, result: QueryResult) -> SourceFile:
        """Returns a query's rows as if they were a file, whose path is the variable that holds the URL."""
        (layout,) = find_layouts([result.grid()], self.table, self.specs, sheets=None)
        return SourceFile(name, f"${url_env}", result.sha256, layout)

    def read_landing_table(self, session: DuckDBPyConnection, name: str, sql_name: str) -> SourceFile:
        """Returns a landing table as if it were a file. Having no bytes to hash, it is hashed by its rows."""
        content = session.sql(f"from {sql_name}").to_arrow_table()

        def rows() -> NumberedRows:
            yield from arrow_rows(content.column_names, content.to_batches(ARROW_BATCH_ROWS))

        digest = hashlib.sha256()
        for _, row in rows():
            digest.update(repr(row).encode())
        (layout,) = find_layouts([Grid("landing", rows)], self.table, self.specs, sheets=None)
        return SourceFile(name, sql_name, digest.hexdigest(), layout)


def header_specs(survey: Survey, table: str) -> dict[str, HeaderSpec]:
    """Returns the headers that survey.yml gives to each field of a table, to its joins' keys and to `skip_rows`.

    Where each species has a column of its own, that column is the field `count:<species>` or `weight:<species>`.
    """
    specs = {}
    for field, mapping in survey.columns_of(table).items():
        for species, header in mapping.by_species.items():
            specs[f"{field}:{species}"] = HeaderSpec([[header]], mapping.optional)
        if mapping.column:
            specs[field] = HeaderSpec([mapping.column, *mapping.aliases], mapping.optional)
    for join_index, join in enumerate(survey.tables()[table].joins):
        specs[join_key_field(join_index)] = HeaderSpec([join.key])
    for rule_index, rule in enumerate(survey.skip_rules(table)):
        specs[skip_field(rule_index)] = HeaderSpec([[rule.column]])
    return specs


def name_with_sheet(name: str, layout: Layout) -> str:
    if layout.grid.sheet:
        return f"{name} [{layout.grid.sheet}]"
    return name
