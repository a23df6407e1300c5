"""Works out the formulas of survey.yml. They run in a database of their own, and never pass through Jinja."""

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import SettingsError
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.running.console import plain_errors
from sandbar.survey.columns import table_program
from sandbar.survey.expressions import SQL_TYPES, names_in, sandbox
from sandbar.survey.formulas import REPLACEABLE, Formula, Program, limits_of
from sandbar.warehouse.arrow_types import INTEGER, TEXT, records
from sandbar.warehouse.relations import Relation, quoted, quoted_name, where

VALUES = pa.schema(
    {
        "row_id": INTEGER,
        "replaced": pa.map_(TEXT, TEXT),
        "attributes": pa.map_(TEXT, TEXT),
        "faults": records(formula=TEXT, value=TEXT, reason=TEXT),
    }
)
SOURCES = {"month": "month(set_date)", "date": "set_date"}

# No name in survey.yml has a colon, so these cannot hide one.
ROW, RESULT, FAULTS = '":row"', '":result"', '":faults"'


@plain_errors
def formula_table(surveys: Relation, sets: Relation, rows: Relation, domain: Relation) -> pa.Table:
    tables = [VALUES.empty_table()]
    for survey_id, survey in surveys_in(surveys).items():
        for table in survey.tables():
            if (program := table_program(survey, table)).formulas:
                given = {"sets": sets, "domain": domain}.get(table)
                if given is None:
                    given = where(rows, "input_table", table).filter("not is_malformed")
                with sandbox() as connection:
                    connection.register("step_0", _typed(where(given, "survey_id", survey_id), program))
                    tables.append(_evaluate(connection, f"{survey_id}: {table}.formulas", table, program).cast(VALUES))
    return pa.concat_tables(tables)


def _typed(rows: Relation, program: Program) -> pa.Table:
    values = {name: (SOURCES.get(name, name), kind) for name, kind in program.columns.items()}
    values |= {name: (f"attributes[{quoted(name)}]", kind) for name, kind in program.attributes.items()}
    columns = [f"({value})::{SQL_TYPES[kind]} as {quoted_name(name)}" for name, (value, kind) in values.items()]
    faults = f"[]::struct(formula varchar, value varchar, reason varchar)[] as {FAULTS}"
    return rows.select(", ".join([f"row_id as {ROW}", faults, *columns])).to_arrow_table()


def _evaluate(connection: DuckDBPyConnection, key: str, table: str, program: Program) -> pa.Table:
    for step, formula in enumerate(program.formulas):
        name, kind = quoted_name(formula.name), SQL_TYPES[formula.value_type]
        inputs = [f"{quoted(each + ' = ')} || {quoted_name(each)}" for each in sorted(names_in(formula.sql))]
        reason = _reason(table, formula)
        fault = f"[({quoted(f'formulas.{formula.name}')}, concat_ws(', ', {', '.join(inputs) or 'null'}), {reason})]"
        kept = ", ".join(
            quoted_name(each) for each in connection.table(f"step_{step}").columns[2:] if each != formula.name
        )
        # A failure makes the whole struct null, which tells it from a result that is null.
        query = f"""
            create table step_{step + 1} as
            select {ROW}, if({reason} is null, {FAULTS}, list_concat({FAULTS}, {fault})) as {FAULTS},
                {kept + "," if kept else ""} if({reason} is null, {RESULT}.value, null) as {name}
            from (select *, try(struct_pack(value := (\n{formula.sql}\n)::{kind})) as {RESULT} from step_{step})
        """
        try:
            connection.execute(query)
        except duckdb.Error as error:
            raise SettingsError(f"{key}.{formula.name}: {str(error).splitlines()[0]}") from None

    def as_map(is_replaced: bool) -> str:
        names = [each.name for each in program.formulas if (each.name in REPLACEABLE[table]) == is_replaced]
        entries = ", ".join(f"{quoted(name)}: {quoted_name(name)}::varchar" for name in names)
        return f"map {{{entries}}}::map(varchar, varchar)"

    columns = f"{ROW} as row_id, {as_map(True)} as replaced, {as_map(False)} as attributes, {FAULTS} as faults"
    return connection.sql(f"select {columns} from step_{len(program.formulas)}").to_arrow_table()


def _reason(table: str, formula: Formula) -> str:
    """SQL for what is wrong with a result, if anything is."""
    value, limits = f"{RESULT}.value", limits_of(table, formula.name)
    tests = {f"{RESULT} is null": "cannot be worked out"}
    if formula.value_type == "number":
        tests[f"not isfinite({value}) or abs({value}) > 1e15"] = "gives no finite number"
    if limits and limits.min is not None:
        tests[f"{value} < {limits.min}"] = f"gives less than {limits.min:g}, which is impossible"
    if limits and limits.max is not None:
        tests[f"{value} > {limits.max}"] = f"gives more than {limits.max:g}, which is impossible"
    if formula.name == "year" and limits:
        tests[f"{value} is null or {value} % 1 <> 0"] = "gives no whole year"
    cases = " ".join(f"when {test} then '{words}; correct the values or the formula'" for test, words in tests.items())
    return f"(case {cases} end)"
