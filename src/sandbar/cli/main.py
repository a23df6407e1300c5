"""The `sandbar` command. Each subcommand imports its own module, so that none pays for the others."""

import argparse
import io
import os
import sys
import tempfile
import traceback
from collections.abc import Sequence
from importlib import import_module, metadata
from pathlib import Path

from sandbar import paths
from sandbar.errors import SandbarError


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of 1 or more")
    return int(text)


def _span(text: str) -> tuple[int, int]:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal() and int(first) <= int(last) <= 9999):
        raise argparse.ArgumentTypeError(f"'{text}' is not two whole numbers in order, such as 1960:2024")
    return int(first), int(last)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sandbar", description="A warehouse for shark abundance indices.")
    parser.add_argument("--version", action="version", version=metadata.version("sandbar"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str, uses_warehouse: bool = True) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary)
        if uses_warehouse:
            own.add_argument(
                "--warehouse",
                type=Path,
                default=paths.default_warehouse(),
                metavar="FILE",
                help="default: SANDBAR_WAREHOUSE, or warehouse.duckdb",
            )
        return own

    def add_versions(own: argparse.ArgumentParser, default_folder: str) -> None:
        own.add_argument("indices", nargs="*", metavar="INDEX", help="ID or ID@VERSION; default: all that are current")
        own.add_argument("--version", type=_positive, help="the version of each INDEX that does not give one")
        own.add_argument("--out", type=Path, default=Path(default_folder), metavar="DIR", help="default: %(default)s")
        own.add_argument("--include-withheld", action="store_true", help="lift the three-vessel rule, and say so")

    build = command("build", "Read the surveys, fit their indices and publish them.")
    build.add_argument("--data", type=Path, metavar="DIR", help="default: SANDBAR_DATA, or the synthetic example")
    build.add_argument("--verbose", action="store_true", help="show dbt's own log")

    check = command("check", "List every fault of the settings and the files, and change nothing.")
    check.add_argument("--data", type=Path, metavar="DIR", help="default: SANDBAR_DATA, or the synthetic example")

    init = command("init", "Write a data folder to start from.", uses_warehouse=False)
    init.add_argument("folder", type=Path, metavar="DIR")
    init.add_argument("--survey", default="my_survey", metavar="ID", help="a built-in id, or your own")
    init.add_argument("--from", dest="sources", type=Path, nargs="+", metavar="FILE", help="your files, to draft from")

    template = command("template", "Write an empty warehouse, to be filled by SQL.", uses_warehouse=False)
    template.add_argument("file", type=Path, nargs="?", default=paths.default_warehouse(), metavar="FILE")

    query = command("query", "Run SQL on the warehouse, read-only.")
    query.add_argument("sql", metavar="SQL")
    query.add_argument("--format", choices=["table", "csv"], default="table")

    diff = command("diff", "Say why an index moved between two versions.")
    diff.add_argument("index", metavar="INDEX")
    diff.add_argument("versions", type=_positive, nargs="*", metavar="A B", help="default: previous and current")

    compare = command("compare", "Set indices side by side: terms, fit, trend, CV and correlation.")
    compare.add_argument("indices", nargs="+", metavar="INDEX", help="two or more, as ID or ID@VERSION")

    report = command("report", "Write each index's working paper, with its figures.")
    add_versions(report, "report")
    report.add_argument("--format", choices=["html", "docx"], default="html", help="default: %(default)s")
    report.add_argument(
        "--earlier", type=Path, metavar="FILE", help="an earlier assessment's index_id, year and estimate"
    )

    export = command("export", "Write an assessment model's input, or the tables.")
    add_versions(export, "export")
    export.add_argument("--format", choices=["ss3", "jabba", "csv", "xlsx"], required=True)
    export.add_argument("--first-fleet", type=_positive, default=1, metavar="N", help="ss3; default: 1")
    export.add_argument("--n-fleets", type=_positive, metavar="N", help="ss3: the model's fleets, if others follow")
    export.add_argument("--sexes", type=int, choices=[1, 2], default=2, help="ss3: the model's sexes; default: 2")
    export.add_argument("--bin-cm", type=_positive, default=5, metavar="N", help="ss3: bin width; default: 5")
    export.add_argument("--bin-range", type=_span, metavar="FIRST:LAST", help="ss3: lower edges of the end bins, in cm")
    export.add_argument("--years", type=_span, metavar="FIRST:LAST", help="jabba: the years of the catch series")

    docs = command("docs", "Write and open dbt's documentation or Great Expectations' Data Docs.")
    docs.add_argument("site", choices=["dbt", "expectations"])
    docs.add_argument("--no-open", action="store_true", help="only print where the site is")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        import_module(f"sandbar.cli.{options.command}").run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (SandbarError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        log = _log_traceback(getattr(options, "warehouse", paths.default_warehouse()))
        print(f"Unexpected {type(error).__name__}: {str(error)[:300]}\nThe details are in {log}.", file=sys.stderr)
        return 1
    return 0


def _log_traceback(warehouse: Path) -> Path:
    log = paths.work_folder(warehouse) / "logs" / "sandbar.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        log.touch()
    except OSError:
        log = Path(tempfile.mkdtemp()) / log.name
    log.write_text(traceback.format_exc(), encoding="utf-8")
    return log
