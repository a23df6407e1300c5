"""The commands and their flags. Nothing heavy is imported here, so that `--help` answers at once."""

import argparse
from argparse import ArgumentParser
from collections.abc import Callable
from importlib import metadata
from itertools import pairwise
from math import inf
from pathlib import Path

LAST_POSSIBLE_YEAR = 9999


def parser() -> ArgumentParser:
    top = ArgumentParser(prog="sandbar", description="A warehouse for shark abundance indices.")
    top.add_argument("--version", action="version", version=metadata.version("sandbar"))
    commands = top.add_subparsers(dest="command", required=True)
    for name, add_arguments in _COMMANDS.items():
        summary = add_arguments.__doc__
        add_arguments(commands.add_parser(name, help=summary, description=summary))
    return top


# Each function below adds the arguments of one command, and its docstring is that command's help.


def _build(command: ArgumentParser) -> None:
    """Read the surveys, fit their indices and publish them."""
    _add_warehouse(command)
    _add_data(command)
    command.add_argument("--verbose", action="store_true", help="show dbt's own log")
    _add_notes(command)


def _check(command: ArgumentParser) -> None:
    """List every fault of the settings and the files, and change nothing."""
    _add_warehouse(command)
    _add_data(command)


def _try(command: ArgumentParser) -> None:
    """Fit one index with some keys changed, and show it beside the stored one. Nothing is stored."""
    _add_warehouse(command)
    _add_data(command)
    command.add_argument("index", metavar="INDEX")
    command.add_argument(
        "--set",
        dest="assignments",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="such as model=tweedie or rules.depth.max=100; it can be given again",
    )
    command.add_argument("--plot", type=Path, metavar="FILE", help="draw the two series, as .png, .svg or .pdf")
    command.add_argument("--notes", action="store_true", help="also list the findings that are of no concern")


def _init(command: ArgumentParser) -> None:
    """Write a data folder to start from, or a dbt project of your own."""
    command.add_argument("folder", type=Path, nargs="?", metavar="DIR", help="in a project, its data/ is the default")
    command.add_argument("--project", action="store_true", help="make DIR a dbt project, with data/ and models/")
    command.add_argument("--survey", metavar="ID", help="a built-in id, or your own; default: my_survey")
    command.add_argument(
        "--from", dest="sources", type=Path, nargs="+", metavar="FILE", help="your files, to draft from"
    )


def _template(command: ArgumentParser) -> None:
    """Write an empty warehouse, to be filled by SQL."""
    command.add_argument("file", type=Path, nargs="?", metavar="FILE", help=_DEFAULT_WAREHOUSE)


def _query(command: ArgumentParser) -> None:
    """Run SQL on the warehouse, read-only."""
    _add_warehouse(command)
    command.add_argument("sql", metavar="SQL")
    command.add_argument("--format", choices=["table", "csv"], default="table")


def _diff(command: ArgumentParser) -> None:
    """Say why an index moved between two versions."""
    _add_warehouse(command)
    command.add_argument("index", metavar="INDEX")
    command.add_argument("versions", nargs="*", metavar="A B", help="numbers or releases; default: previous, current")


def _compare(command: ArgumentParser) -> None:
    """Set indices side by side: terms, fit, trend, CV and correlation."""
    _add_warehouse(command)
    command.add_argument("indices", nargs="+", metavar="INDEX", help="two or more: ID, ID@VERSION or ID@RELEASE")
    _add_notes(command)


def _report(command: ArgumentParser) -> None:
    """Write each index's working paper, with its figures."""
    _add_warehouse(command)
    _add_versions_to_write(command, default_folder="report")
    command.add_argument("--format", choices=["html", "docx"], default="html", help="default: %(default)s")
    command.add_argument(
        "--earlier", type=Path, metavar="FILE", help="an earlier assessment's index_id, year and estimate"
    )


def _export(command: ArgumentParser) -> None:
    """Write an assessment model's input, or the tables."""
    _add_warehouse(command)
    _add_versions_to_write(command, default_folder="export")
    command.add_argument("--format", choices=["ss3", "jabba", "csv", "xlsx"], required=True)
    command.add_argument("--first-fleet", type=_positive, default=1, metavar="N", help="ss3; default: 1")
    command.add_argument("--n-fleets", type=_positive, metavar="N", help="ss3: the model's fleets, if others follow")
    command.add_argument("--sexes", type=int, choices=[1, 2], default=2, help="ss3: the model's sexes; default: 2")
    command.add_argument("--bin-cm", type=_positive, default=5, metavar="N", help="ss3: bin width; default: 5")
    command.add_argument(
        "--bin-range", type=_span, metavar="FIRST:LAST", help="ss3: lower edges of the end bins, in cm"
    )
    command.add_argument("--bins", type=_edges, metavar="26,28,32", help="ss3: the lower edge of every bin, in cm")
    command.add_argument("--years", type=_span, metavar="FIRST:LAST", help="jabba: the years of the catch series")
    _add_notes(command)


def _release(command: ArgumentParser) -> None:
    """Freeze the current versions under a name, so that they can be cited."""
    _add_warehouse(command)
    command.add_argument("name", metavar="NAME", help="such as sedar101; it can never be moved or used again")
    command.add_argument("indices", nargs="*", metavar="INDEX", help="default: every current index and combination")


def _purge(command: ArgumentParser) -> None:
    """Remove an index, or one version of it, from the warehouse and from published/."""
    _add_warehouse(command)
    command.add_argument("index", metavar="INDEX", help="ID for every version, or ID@VERSION for one")
    command.add_argument("--yes", action="store_true", help="do not ask first")
    command.add_argument("--force", action="store_true", help="purge even a version that is in a release")


def _docs(command: ArgumentParser) -> None:
    """Write and open dbt's documentation or Great Expectations' Data Docs."""
    _add_warehouse(command)
    command.add_argument("site", choices=["dbt", "expectations"])
    command.add_argument("--no-open", action="store_true", help="only print where the site is")


_COMMANDS: dict[str, Callable[[ArgumentParser], None]] = {
    "build": _build,
    "check": _check,
    "try": _try,
    "init": _init,
    "template": _template,
    "query": _query,
    "diff": _diff,
    "compare": _compare,
    "report": _report,
    "export": _export,
    "release": _release,
    "purge": _purge,
    "docs": _docs,
}

_DEFAULT_WAREHOUSE = "default: SANDBAR_WAREHOUSE, or warehouse.duckdb"


def _add_warehouse(command: ArgumentParser) -> None:
    command.add_argument("--warehouse", type=Path, metavar="FILE", help=_DEFAULT_WAREHOUSE)


def _add_data(command: ArgumentParser) -> None:
    command.add_argument(
        "--data", type=Path, metavar="DIR", help="default: SANDBAR_DATA, a project's data/, or the synthetic example"
    )


def _add_notes(command: ArgumentParser) -> None:
    command.add_argument("--notes", action="store_true", help="also list the failed checks that raise no concern")


def _add_versions_to_write(command: ArgumentParser, default_folder: str) -> None:
    command.add_argument(
        "indices", nargs="*", metavar="INDEX", help="ID, ID@VERSION or ID@RELEASE; default: all current"
    )
    which = command.add_mutually_exclusive_group()
    which.add_argument("--version", type=_positive, help="the version of each INDEX that does not give one")
    which.add_argument("--release", metavar="NAME", help="the same, by release; with no INDEX, all that it has")
    command.add_argument(
        "--out", type=Path, metavar="DIR", help=f"default: {default_folder}, or {default_folder}_confidential"
    )
    command.add_argument("--include-withheld", action="store_true", help="lift the three-vessel rule, and say so")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of 1 or more")
    return int(text)


def _span(text: str) -> tuple[int, int]:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal() and int(first) <= int(last) <= LAST_POSSIBLE_YEAR):
        raise argparse.ArgumentTypeError(f"'{text}' is not two whole numbers in order, such as 1960:2024")
    return int(first), int(last)


def _edges(text: str) -> list[float]:
    try:
        edges = [float(edge) for edge in text.split(",")]
    except ValueError:
        edges = []
    if len(edges) < 2 or not all(0 <= lower < upper < inf for lower, upper in pairwise(edges)):
        raise argparse.ArgumentTypeError(f"'{text}' is not two or more rising lengths, such as 26,28,32,40")
    return edges
