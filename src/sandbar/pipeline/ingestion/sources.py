"""Finds each table of a survey in its files or landing tables, as far as the header."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import DuckDBPyConnection

from sandbar.errors import Faults, InputError
from sandbar.reading.arrow_files import arrow_rows
from sandbar.reading.files import DATA_SUFFIXES, errors_naming, grids_of, members_of, read_file
from sandbar.reading.finding import matching_files, visible_entries
from sandbar.reading.grid import Grid, NumberedRows
from sandbar.reading.header import HeaderSpec, HeaderSpecs, Layout, check_layout, match_headers
from sandbar.reading.joined_table import JoinedTable, specs_before_joining
from sandbar.reading.joins import JOIN_KEY, ParentTable, join_key_field
from sandbar.reading.layout_search import find_layouts, matches_any
from sandbar.survey.fields import OF_SETS
from sandbar.survey.schema import Survey
from sandbar.survey.tables import Files
from sandbar.warehouse.landing import has_landed, landing_table


@dataclass(frozen=True, eq=False)
class Found:
    """A file, a sheet or an archive's member. Without a layout, nothing is read from it."""

    name: str
    path: str
    sha256: str | None = None
    layout: Layout | None = None


@dataclass
class TableSource:
    name: str
    files: list[tuple[Found, JoinedTable]] = field(default_factory=list)
    parents: list[tuple[ParentTable, list[Found]]] = field(default_factory=list)


def wanted_columns(survey: Survey, table: str) -> dict[str, HeaderSpec]:
    """A species' own column is the field `count:<species>` or `weight:<species>`."""
    wanted: dict[str, HeaderSpec] = {}
    for name, spec in survey.columns_of(table).items():
        wanted |= {
            f"{name}:{species}": HeaderSpec([[header]], spec.optional) for species, header in spec.by_species.items()
        }
        wanted |= {name: HeaderSpec([spec.column, *spec.aliases], spec.optional)} if spec.column else {}
    return wanted | {
        join_key_field(number): HeaderSpec([join.key]) for number, join in enumerate(survey.tables()[table].joins)
    }


class SurveySources:
    """A fault in one file is noted, and the others are still looked at."""

    def __init__(
        self, session: DuckDBPyConnection, survey_id: str, survey: Survey, folder: Path | None, faults: Faults
    ) -> None:
        self.survey_id, self.survey = survey_id, survey
        self._session, self._folder, self._faults = session, folder, faults
        self._matched = set(self._matching(survey.file_patterns()))
        own_files = self._matching([pattern for name in OF_SETS for pattern in self._patterns(name)])
        self._is_landed = not own_files and has_landed(session, survey_id)
        self._passed_over: dict[str, Found] = {}
        self.tables = [self._table(name) for name in survey.tables()]

    @property
    def unread(self) -> list[Found]:
        """Data files that no pattern matches, and members of archives that hold no table."""
        entries = visible_entries(self._folder) if self._folder else []
        files = [
            path for path in entries if path not in self._matched and path.suffix.lower() in DATA_SUFFIXES - {".txt"}
        ]
        read = [found.name for table in self.tables for found, _ in table.files]
        read += [found.name for table in self.tables for _, parts in table.parents for found in parts]
        members = [
            found for name, found in self._passed_over.items() if not any(each.startswith(name) for each in read)
        ]
        return [*(Found(path.name, str(path)) for path in files), *members]

    def _patterns(self, table: str) -> list[str]:
        return self.survey.tables()[table].files if table in self.survey.tables() else []

    def _matching(self, patterns: list[str]) -> list[Path]:
        return matching_files(self._folder, patterns) if self._folder else []

    def _table(self, name: str) -> TableSource:
        spec, source, wanted = self.survey.tables()[name], TableSource(name), wanted_columns(self.survey, name)
        for number, join in enumerate(spec.joins):
            key = {JOIN_KEY: HeaderSpec([join.key])}
            parts = list(self._find(f"{name}.joins.{number + 1}", join, key, is_optional=False))
            layouts = [part.layout for part in parts if part.layout and self._is_sound(part, part.layout, name, key)]
            if not parts or len(layouts) < len(parts):
                return TableSource(name)
            source.parents.append((ParentTable([part.name for part in parts], layouts), parts))
        own = specs_before_joining(wanted, [join.key for join in spec.joins])
        is_landed = self._is_landed and name in OF_SETS
        for found in self._landed(name, own) if is_landed else self._find(name, spec, own, spec.optional):
            assert found.layout
            table = JoinedTable(found.layout, [parent for parent, _ in source.parents], wanted)
            # With only a value's column missing, the others can still be checked.
            has_keys = table.layout.positions and not any(
                each.endswith(("set_id", "key")) for each in table.layout.missing_fields
            )
            if self._is_sound(found, table.layout, name, wanted) or has_keys:
                source.files.append((found, table))
        return source

    def _is_sound(self, found: Found, layout: Layout, table: str, wanted: HeaderSpecs) -> bool:
        with self._faults.collecting(self._place(found)):
            check_layout(layout, table, wanted)
            return True
        return False

    def _place(self, found: Found) -> str:
        return str(self._folder / found.name) if self._folder and not self._is_landed else found.name

    def _find(self, table: str, spec: Files, wanted: HeaderSpecs, is_optional: bool) -> Iterator[Found]:
        paths = self._matching(spec.files)
        if not paths and not is_optional:
            present = ", ".join(path.name for path in visible_entries(self._folder)) if self._folder else ""
            message = f"no file matches {', '.join(spec.files)} for {table}; the folder holds {present or 'nothing'}."
            self._faults.errors.append(
                InputError(f"{self._folder}: {message} Add the file, or set {table}.files in survey.yml.")
            )
        for path in paths:
            with self._faults.collecting(), errors_naming(path):
                yield from self._in_file(path, table, spec, wanted, is_optional)

    def _in_file(self, path: Path, table: str, spec: Files, wanted: HeaderSpecs, is_optional: bool) -> list[Found]:
        content, name = read_file(path), Path(os.path.relpath(path, self._folder)).as_posix()
        digest, found = hashlib.sha256(content).hexdigest(), []
        for member, data in members_of(name, content):
            label, layouts = f"{name}/{member}" if member else name, []
            if member is None:
                layouts = find_layouts(grids_of(name, data, spec.encoding), table, wanted, spec.sheet)
            else:
                self._passed_over[label] = Found(label, str(path), digest)
                layouts = _in_member(member, data, table, spec, wanted)
            found += [
                Found(label + f" [{each.grid.sheet}]" * bool(each.grid.sheet), str(path), digest, each)
                for each in layouts
            ]
        if not name.lower().endswith(".zip"):
            return found
        complete = [each for each in found if each.layout and not each.layout.missing_fields]
        if not complete and not is_optional:
            # The nearest member gives the most useful message.
            if nearest := sorted(found, key=lambda each: len(each.layout.missing_fields) if each.layout else 0)[:1]:
                return nearest
            raise InputError(f"no member has the headers of {table}. Correct them, or set {table}.files in survey.yml.")
        return [each for each in complete if not self._is_anothers(each, table, wanted)] or complete

    def _is_anothers(self, found: Found, table: str, wanted: HeaderSpecs) -> bool:
        """A file of lengths has a set, a species and perhaps a count too, and must not be added to the catches."""
        assert found.layout
        others = {name: wanted_columns(self.survey, name) for name in self.survey.tables() if name != table}
        layouts = [match_headers(found.layout.grid, 0, list(found.layout.headers), each) for each in others.values()]
        return any(
            not each.missing_fields and _columns(each.positions) - _columns(found.layout.positions) for each in layouts
        )

    def _landed(self, table: str, wanted: HeaderSpecs) -> Iterator[Found]:
        label = f"landing.{self.survey_id}_{table}"
        if name := landing_table(self._session, self.survey_id, table):
            content = self._session.sql(f"from {name}").to_arrow_table()

            def rows() -> NumberedRows:
                yield from arrow_rows(content.column_names, content.to_batches(8192))

            digest = hashlib.sha256()
            for _, row in rows():
                digest.update(repr(row).encode())
            yield Found(label, name, digest.hexdigest(), find_layouts([Grid("landing", rows)], table, wanted, None)[0])
        elif not self.survey.tables()[table].optional:
            self._faults.errors.append(
                InputError(f"{self.survey_id} has rows in landing, but there is no table {label}. Create it.")
            )


def _in_member(member: str, data: bytes, table: str, spec: Files, wanted: HeaderSpecs) -> list[Layout]:
    """`sheet` can name members too. One that is no kind of data file, such as a README, holds no table."""
    if Path(member).suffix.lower() not in DATA_SUFFIXES:
        return []
    with errors_naming(member):
        grids = grids_of(member, data, spec.encoding)
        is_chosen = bool(spec.sheet) and any(
            matches_any(name, spec.sheet or []) for name in (member, Path(member).name)
        )
        if spec.sheet and not is_chosen and not any(matches_any(grid.sheet or "", spec.sheet) for grid in grids):
            return []
        return find_layouts(grids, table, wanted, None if is_chosen else spec.sheet)


def _columns(positions: Mapping[str, list[int]]) -> set[int]:
    return {position for each in positions.values() for position in each}
