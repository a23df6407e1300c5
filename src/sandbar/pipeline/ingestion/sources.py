"""This module finds each table of a survey in its files, queries or landing tables, as far as the headers."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from sandbar.errors import Faults, InputError
from sandbar.pipeline.ingestion.opened_files import OpenedFile, open_file
from sandbar.pipeline.ingestion.snapshots import Snapshot
from sandbar.pipeline.ingestion.source_files import SourceFile, TableSearch, UnreadFile, header_specs, name_with_sheet
from sandbar.reading.file_patterns import matching_files, visible_entries
from sandbar.reading.files import DATA_SUFFIXES, errors_naming, is_archive
from sandbar.reading.header import HeaderSpec, HeaderSpecs, Layout, check_layout, match_headers
from sandbar.reading.joined_table import JoinedTable, specs_before_joining
from sandbar.reading.joins import JOIN_KEY, ParentTable
from sandbar.survey.discovery import FoundSurvey
from sandbar.survey.fields import SET_TABLES
from sandbar.survey.tables import Database, Join
from sandbar.warehouse.landing import has_landed, landing_table

# A file of these kinds is reported if no table reads it. A stray .txt file is more often notes than data.
REPORTED_SUFFIXES = DATA_SUFFIXES - {".txt"}


class TableFile(NamedTuple):
    """This is one file of an input table, and the table that it makes together with its parents."""

    file: SourceFile
    table: JoinedTable


class ParentSource(NamedTuple):
    """This is the parent table of one join, and the files that it is read from."""

    table: ParentTable
    files: list[SourceFile]


@dataclass
class TableSource:
    """A table source is everything that one input table, such as the sets, is read from."""

    name: str
    files: list[TableFile] = field(default_factory=list)
    parents: list[ParentSource] = field(default_factory=list)


class SurveySources:
    """These are the sources of all of a survey's tables. A fault in one file is noted, and the search goes on."""

    def __init__(self, session: DuckDBPyConnection, found: FoundSurvey, snapshot: Snapshot, faults: Faults) -> None:
        self.survey_id = found.survey_id
        self.survey = found.settings
        self._session = session
        self._found = found
        self._folder = found.folder
        self._snapshot = snapshot
        self._faults = faults
        self._matched_paths = set(self._matching_paths(self.survey.file_patterns()))
        self._reads_landing = not self._has_own_source_of_sets() and has_landed(session, self.survey_id)
        self._archive_members: dict[str, UnreadFile] = {}
        # A file that several tables read is opened once, so they all see the same bytes.
        self._opened_files: dict[Path, OpenedFile] = {}
        self.tables = [self._find_table(name) for name in self.survey.tables()]
        self._opened_files.clear()

    def unread_files(self) -> list[UnreadFile]:
        """Returns the data files that no pattern matches, and the members of archives that hold no table."""
        unread_files = []
        for path in self._folder_entries():
            if path not in self._matched_paths and path.suffix.lower() in REPORTED_SUFFIXES:
                unread_files.append(UnreadFile(path.name, str(path)))
        names_read = self._names_of_files_read()
        for member in self._archive_members.values():
            # The name of a sheet begins with that of its workbook.
            if not any(name.startswith(member.name) for name in names_read):
                unread_files.append(member)
        return unread_files

    def _names_of_files_read(self) -> list[str]:
        names = []
        for source in self.tables:
            names += [file.name for file, _ in source.files]
            for parent in source.parents:
                names += [file.name for file in parent.files]
        return names

    def _folder_entries(self) -> list[Path]:
        return visible_entries(self._folder) if self._folder else []

    def _matching_paths(self, patterns: list[str]) -> list[Path]:
        return matching_files(self._folder, patterns) if self._folder else []

    def _has_own_source_of_sets(self) -> bool:
        """Tells whether there is a query, or a file in the folder, of the sets, their catches or their lengths."""
        if self.survey.databases().keys() & set(SET_TABLES):
            return True
        patterns = []
        for name, settings in self.survey.tables().items():
            if name in SET_TABLES:
                patterns += settings.files
        return bool(self._matching_paths(patterns))

    def _find_table(self, name: str) -> TableSource:
        """Finds a table's parents, and then its files. If a parent is at fault, the table has no files."""
        settings = self.survey.tables()[name]
        source = TableSource(name)
        for join_number, join in enumerate(settings.joins, start=1):
            parent = self._find_parent(name, join_number, join)
            if parent is None:
                return TableSource(name)
            source.parents.append(parent)
        parent_tables = [parent.table for parent in source.parents]

        specs = header_specs(self.survey, name)
        file_specs = specs_before_joining(specs, [join.key for join in settings.joins])
        search = TableSearch(name, settings, file_specs, settings.optional)
        is_landed = self._reads_landing and name in SET_TABLES
        files = self._find_in_landing(search) if is_landed else self._find_in_source(search)
        skip_likes = [rule.like for rule in self.survey.skip_rules(name)]
        for file in files:
            table = JoinedTable(file.layout, parent_tables, specs, skip_likes)
            is_sound = self._check_headers(file, table.layout, name, specs)
            # With only a value's column missing, the other columns can still be checked.
            if is_sound or _has_its_keys(table.layout):
                source.files.append(TableFile(file, table))
        return source

    def _find_parent(self, table: str, join_number: int, join: Join) -> ParentSource | None:
        """Returns the parent of a join, or None if it has no file or a file without the key."""
        specs = {JOIN_KEY: HeaderSpec([join.key])}
        search = TableSearch(f"{table}.joins.{join_number}", join, specs, is_optional=False)
        files = list(self._find_in_source(search))
        # Every file is checked, so that all the faults are noted at once.
        are_sound = [self._check_headers(file, file.layout, table, specs) for file in files]
        if not files or not all(are_sound):
            return None
        parent_table = ParentTable([file.name for file in files], [file.layout for file in files])
        return ParentSource(parent_table, files)

    def _check_headers(self, file: SourceFile, layout: Layout, table: str, specs: HeaderSpecs) -> bool:
        """Returns whether a layout is sound. If it is not, the fault is noted."""
        location = file.name
        if self._folder and not self._reads_landing:
            location = str(self._folder / file.name)
        with self._faults.collecting(location):
            check_layout(layout, table, specs)
            return True
        return False

    def _find_in_landing(self, search: TableSearch) -> Iterator[SourceFile]:
        name = f"landing.{self.survey_id}_{search.table}"
        sql_name = landing_table(self._session, self.survey_id, search.table)
        if sql_name:
            yield search.read_landing_table(self._session, name, sql_name)
        elif not search.is_optional:
            message = f"{self.survey_id} has rows in landing, but there is no table {name}. Create it."
            self._faults.errors.append(InputError(message))

    def _find_in_source(self, search: TableSearch) -> Iterator[SourceFile]:
        if search.settings.database:
            return self._find_in_database(search.settings.database, search)
        return self._find_in_folder(search)

    def _find_in_database(self, database: Database, search: TableSearch) -> Iterator[SourceFile]:
        # Tables with one query share its rows, as they would a file's. It is named for the first of them.
        first_reader = next(key for key, other in self.survey.databases().items() if other == database)
        name = f"database [{first_reader}]"
        with self._faults.collecting():
            result = self._snapshot.result_of(self._found, search.table)
            yield search.read_query_result(name, database.url_env, result)

    def _find_in_folder(self, search: TableSearch) -> Iterator[SourceFile]:
        paths = self._matching_paths(search.settings.files)
        if not paths and not search.is_optional:
            self._faults.errors.append(self._no_file_error(search))
        for path in paths:
            with self._faults.collecting(), errors_naming(path):
                yield from self._find_in_file(path, search)

    def _no_file_error(self, search: TableSearch) -> InputError:
        patterns = ", ".join(search.settings.files)
        contents = ", ".join(path.name for path in self._folder_entries()) or "nothing"
        return InputError(
            f"{self._folder}: no file matches {patterns} for {search.table}; the folder holds {contents}. "
            f"Add the file, or set {search.table}.files in survey.yml."
        )

    def _find_in_file(self, path: Path, search: TableSearch) -> list[SourceFile]:
        file_name = Path(os.path.relpath(path, self._folder)).as_posix()
        if path not in self._opened_files:
            self._opened_files[path] = open_file(path)
        sha256, members = self._opened_files[path]
        files = []
        for member in members:
            if is_archive(file_name):
                name = f"{file_name}/{member.name}"
                self._archive_members[name] = UnreadFile(name, str(path), sha256)
                layouts = search.layouts_in_member(member)
            else:
                name = file_name
                layouts = search.layouts_in_file(member)
            for layout in layouts:
                files.append(SourceFile(name_with_sheet(name, layout), str(path), sha256, layout))
        if is_archive(file_name):
            return self._choose_members(files, search)
        return files

    def _choose_members(self, members: list[SourceFile], search: TableSearch) -> list[SourceFile]:
        """Returns the members of an archive that hold the table. The others may hold the survey's other tables."""
        complete_members = [member for member in members if not member.layout.missing_fields]
        if complete_members:
            exclusive_members = [
                member for member in complete_members if not self._fits_another_table(member.layout, search.table)
            ]
            return exclusive_members or complete_members
        if search.is_optional:
            return []
        if not members:
            raise InputError(
                f"no member has the headers of {search.table}. Correct them, or set {search.table}.files in survey.yml."
            )
        # This member will fail the check of its headers. Being the nearest, it gives the most useful message.
        return [min(members, key=lambda member: len(member.layout.missing_fields))]

    def _fits_another_table(self, layout: Layout, table: str) -> bool:
        """Tells whether another table finds all its fields in a file, and reads a column that this table does not.

        A file of lengths has a set, a species and perhaps a count too, and must not be added to the catches.
        """
        for other_table in self.survey.tables():
            if other_table == table:
                continue
            other_layout = match_headers(layout.grid, 0, layout.headers, header_specs(self.survey, other_table))
            further_columns = other_layout.mapped_positions - layout.mapped_positions
            if further_columns and not other_layout.missing_fields:
                return True
        return False


def _has_its_keys(layout: Layout) -> bool:
    """Tells whether a layout has some fields, and lacks neither the `set_id` nor the key of a join."""
    lacks_a_key = any(field_name.endswith(("set_id", "key")) for field_name in layout.missing_fields)
    return bool(layout.positions) and not lacks_a_key
