"""This module works out the formulas of survey.yml. They run in a database of their own, and never pass through Jinja.

A table's formulas run in order. The table `step_0` holds their inputs, and each formula makes the next step's table
from the last, with its result as a column that later formulas can read.
"""

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.errors import SettingsError
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.running.console import plain_errors
from sandbar.survey.columns import table_formulas
from sandbar.survey.expressions import SQL_TYPES, names_in, sandbox
from sandbar.survey.formulas import REPLACEABLE, Formula, TableFormulas, limits_of
from sandbar.survey.rewriting import rewritten
from sandbar.warehouse.arrow_types import INTEGER, TEXT, records
from sandbar.warehouse.relations import Relation, quoted, quoted_name, where

FORMULA_VALUES = pa.schema(
    {
        "row_id": INTEGER,
        "replaced": pa.map_(TEXT, TEXT),
        "attributes": pa.map_(TEXT, TEXT),
        "faults": records(formula=TEXT, value=TEXT, reason=TEXT),
    }
)

# A formula can read these names, although the staged sets have no such columns.
DERIVED_COLUMNS = {"month": "month(set_date)", "date": "set_date"}

# These are the working columns of the steps. No name in survey.yml has a colon, so they cannot hide one.
ROW_ID = '":row"'
RESULT = '":result"'
FAULTS = '":faults"'

# A larger result is treated as infinite. It is written as SQL.
MAX_FINITE_RESULT = "1e15"


@plain_errors
def formula_table(surveys: Relation, sets: Relation, rows: Relation, domain: Relation) -> pa.Table:
    """Returns the results and the faults of the formulas, for each row of every table that has formulas."""
    results = [FORMULA_VALUES.empty_table()]
    for survey_id, survey in surveys_in(surveys).items():
        for table in survey.tables():
            program = table_formulas(survey, table)
            if not program.formulas:
                continue
            if table == "sets":
                table_rows = sets
            elif table == "domain":
                table_rows = domain
            else:
                table_rows = where(rows, "input_table", table).filter("not is_malformed")
            survey_rows = where(table_rows, "survey_id", survey_id)
            results.append(_run_formulas(survey_id, table, program, survey_rows))
    return pa.concat_tables(results)


def _run_formulas(survey_id: str, table: str, program: TableFormulas, rows: Relation) -> pa.Table:
    with sandbox() as connection:
        connection.register("step_0", _typed_inputs(rows, program))
        for step, formula in enumerate(program.formulas):
            query = _step_query(connection, step, table, formula)
            try:
                connection.execute(query)
            except duckdb.Error as error:
                first_line = str(error).splitlines()[0]
                raise SettingsError(f"{survey_id}: {table}.formulas.{formula.name}: {first_line}") from None
            if formula.value_type == "text":
                connection.execute(_one_spelling_query(f"step_{step + 1}", formula.name))
        return _final_results(connection, table, program)


def _typed_inputs(rows: Relation, program: TableFormulas) -> pa.Table:
    """Returns the table of step 0: each row's id, an empty list of faults, and the values that formulas can read."""
    inputs = {}
    for name, value_type in program.columns.items():
        inputs[name] = f"({DERIVED_COLUMNS.get(name, name)})::{SQL_TYPES[value_type]}"
    for name, value_type in program.attributes.items():
        inputs[name] = f"(attributes[{quoted(name)}])::{SQL_TYPES[value_type]}"

    columns = [
        f"row_id as {ROW_ID}",
        f"[]::struct(formula varchar, value varchar, reason varchar)[] as {FAULTS}",
    ]
    for name, expression in inputs.items():
        columns.append(f"{expression} as {quoted_name(name)}")
    return rows.select(", ".join(columns)).to_arrow_table()


def _step_query(connection: DuckDBPyConnection, step: int, table: str, formula: Formula) -> str:
    """Returns the SQL that makes the next step's table. Where the formula fails, a row gets a null and a fault."""
    reason = _fault_reason_sql(table, formula)
    formula_key = quoted(f"formulas.{formula.name}")
    fault = f"({formula_key}, {_input_values_sql(formula)}, {reason})"

    columns = [ROW_ID, f"if({reason} is null, {FAULTS}, list_concat({FAULTS}, [{fault}])) as {FAULTS}"]
    for name in connection.table(f"step_{step}").columns:
        # The formula's result takes the place of an earlier column of its name.
        if quoted_name(name) not in (ROW_ID, FAULTS) and name != formula.name:
            columns.append(quoted_name(name))
    columns.append(f"if({reason} is null, {RESULT}.value, null) as {quoted_name(formula.name)}")

    # A failure makes the whole struct null, which tells it from a result that is null.
    sql = rewritten(formula.sql, formula.input_types)
    result = f"try(struct_pack(value := ({sql})::{SQL_TYPES[formula.value_type]}))"
    return f"""
        create table step_{step + 1} as
        select {", ".join(columns)}
        from (select *, {result} as {RESULT} from step_{step})
    """


def _one_spelling_query(step_table: str, name: str) -> str:
    """Returns the SQL that gives results which differ only in letter case their commonest spelling.

    Otherwise `if(depth_m > 50, 'North', area)` could give both `North` and `NORTH`, as two levels of a factor.
    """
    column = quoted_name(name)
    return f"""
        update {step_table} set {column} = usual.spelling
        from (
            select {column} as spelling from {step_table}
            group by {column}
            qualify row_number() over (partition by lower({column}) order by count(*) desc, {column}) = 1
        ) as usual
        where lower({step_table}.{column}) = lower(usual.spelling) and {step_table}.{column} <> usual.spelling
    """


def _input_values_sql(formula: Formula) -> str:
    """Returns SQL for a text that shows the values that a formula read in a row, such as `hooks = 0, skates = 5`."""
    terms = [f"{quoted(name + ' = ')} || {quoted_name(name)}" for name in sorted(names_in(formula.sql))]
    arguments = ", ".join(terms) or "null"
    return f"concat_ws(', ', {arguments})"


def _fault_reason_sql(table: str, formula: Formula) -> str:
    """Returns SQL for what is wrong with a row's result. It gives null if nothing is."""
    value = f"{RESULT}.value"
    # Each SQL condition has its reason. The first condition that holds decides.
    reasons = {f"{RESULT} is null": "cannot be worked out"}
    if formula.value_type == "number":
        reasons[f"not isfinite({value}) or abs({value}) > {MAX_FINITE_RESULT}"] = "gives no finite number"

    # Only a formula that replaces a standard column has limits.
    limits = limits_of(table, formula.name)
    if limits is not None:
        if limits.min is not None:
            reasons[f"{value} < {limits.min}"] = f"gives less than {limits.min:g}, which is impossible"
        if limits.max is not None:
            reasons[f"{value} > {limits.max}"] = f"gives more than {limits.max:g}, which is impossible"
        if formula.name == "year":
            reasons[f"{value} is null or {value} % 1 <> 0"] = "gives no whole year"

    cases = [
        f"when {condition} then '{reason}; correct the values or the formula'" for condition, reason in reasons.items()
    ]
    return f"(case {' '.join(cases)} end)"


def _final_results(connection: DuckDBPyConnection, table: str, program: TableFormulas) -> pa.Table:
    """Returns the last step's results as text, with those that replace standard columns apart from the attributes."""
    names = [formula.name for formula in program.formulas]
    replaced_names = [name for name in names if name in REPLACEABLE[table]]
    attribute_names = [name for name in names if name not in REPLACEABLE[table]]
    query = f"""
        select
            {ROW_ID} as row_id,
            {_text_map_sql(replaced_names)} as replaced,
            {_text_map_sql(attribute_names)} as attributes,
            {FAULTS} as faults
        from step_{len(program.formulas)}
    """
    return connection.sql(query).to_arrow_table().cast(FORMULA_VALUES)


def _text_map_sql(names: list[str]) -> str:
    """Returns SQL for a map from the name of each of these columns to its value as text."""
    entries = ", ".join(f"{quoted(name)}: {quoted_name(name)}::varchar" for name in names)
    return "map {" + entries + "}::map(varchar, varchar)"
