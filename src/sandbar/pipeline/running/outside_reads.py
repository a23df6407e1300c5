"""Tells whether a user's dbt code may change Sandbar's tables in a way that dbt's graph does not show.

In a user's project, their SQL models are run by every build, and so only code with side effects matters. In a clone
of Sandbar, their models stand among ours, or are edits of ours. But ours read only other models, so any sign of another
source marks a model as the user's. A false sign costs only a whole build that was not needed.
"""

import ast
import re
from pathlib import Path

from sandbar.projects import Project

SQL_FOLDERS = ("models_sql", "dbt_project/macros", "tests/dbt")
MODEL_FOLDERS = ("models_sql", "python_models")

SIGN_IN_SQL = re.compile(
    r"""
    \b(read_\w+|\w+_scan|st_read|glob|env_var|getenv)\s*\(     # A function that reads a file or a variable.
    | \battach\b | \bcopy\s+\S+\s+from\b
    | (?<!distinct\s)\b(from|join)\s+'                         # A path in the place of a table.
    | \w\.(csv|tsv|txt|parquet|json|jsonl|xlsx|gz|duckdb|db|sqlite)\b
    """,
    re.IGNORECASE | re.VERBOSE,
)
# These keys of dbt-duckdb give a source or a profile another file or database.
SIGN_IN_YAML = re.compile(r"\b(external_location|plugin|attach)\s*:")
# With these words, a user's project runs SQL that is no model's query, or brings in code that we cannot search.
SIGN_OF_SIDE_EFFECTS = re.compile(r"[-_]hook\b|\bon-run-|\b(run_query|statement|macro|adapter|sql_header)\b")


def may_change_our_tables(project: Project) -> bool:
    return _may_have_side_effects(project) or _may_read_outside(project.sandbar_root)


def _may_have_side_effects(project: Project) -> bool:
    """Whether a user's project has a hook, a macro, a package or a Python model, any of which can write anywhere."""
    if not project.is_user_owned:
        return False
    if project.has_packages() or project.user_code_files("*.py"):
        return True
    files = [project.root / "dbt_project.yml", *project.user_code_files("*.sql"), *project.user_code_files("*.y*ml")]
    return any(SIGN_OF_SIDE_EFFECTS.search(_text_of(file)) for file in files)


def _may_read_outside(root: Path) -> bool:
    sql_files = [root / "dbt_project.yml", *_files(root, SQL_FOLDERS, "*.sql")]
    yaml_files = [root / "profiles.yml", *_files(root, MODEL_FOLDERS, "*.y*ml")]
    return (
        any(SIGN_IN_SQL.search(_text_of(file)) for file in sql_files)
        or any(_yaml_reads_outside(_text_of(file)) for file in yaml_files)
        or not all(_only_calls_sandbar(_text_of(file)) for file in _files(root, MODEL_FOLDERS, "*.py"))
    )


def _files(root: Path, folders: tuple[str, ...], pattern: str) -> list[Path]:
    # A program's settings.py declares keys, and is no model.
    return [file for folder in folders for file in (root / folder).rglob(pattern) if file.name != "settings.py"]


def _text_of(file: Path) -> str:
    return file.read_text(encoding="utf-8-sig", errors="replace")


def _yaml_reads_outside(text: str) -> bool:
    has_hook = re.search(r"\b(pre|post)[-_]hook\s*:", text) is not None
    return has_hook or SIGN_IN_YAML.search(text) is not None


def _only_calls_sandbar(source: str) -> bool:
    """Whether a Python model calls nothing but the methods of `dbt` and what it imports from Sandbar, as ours do."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return False
    our_names: set[str] = set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("sandbar."):
            our_names.update(alias.name for alias in node.names)
    called_names = [ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)]
    return all(name in our_names or name in ("dbt.ref", "dbt.config") for name in called_names)
