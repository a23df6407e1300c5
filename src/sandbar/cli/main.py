"""The `sandbar` command. Each subcommand imports its own module, so that none pays for the others."""

import io
import os
import sys
import tempfile
import traceback
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from sandbar import paths
from sandbar.cli.arguments import parser as _parser
from sandbar.errors import SandbarError
from sandbar.projects import current_project

# The status with which a shell reports a program that Ctrl+C stopped.
INTERRUPTED = 130
CHARACTERS_SHOWN = 300


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command, and returns its exit status."""
    options = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        _fill_in_defaults(options)
        import_module(f"sandbar.cli.{options.command}").run(options)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again as it flushed the output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (SandbarError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        log = _log_traceback(getattr(options, "warehouse", None) or Path("warehouse.duckdb"))
        print(f"Unexpected {type(error).__name__}: {str(error)[:CHARACTERS_SHOWN]}", file=sys.stderr)
        print(f"The details are in {log}.", file=sys.stderr)
        return 1
    return 0


def _fill_in_defaults(options: Namespace) -> None:
    """Gives the warehouse and the data folder their defaults, which depend on the project."""
    project = current_project()
    options.warehouse = (getattr(options, "warehouse", None) or project.warehouse()).expanduser()
    if "data" in options:
        options.data = options.data.expanduser() if options.data else project.data_folder()


def _log_traceback(warehouse: Path) -> Path:
    log = paths.work_folder(warehouse) / "logs" / "sandbar.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        log.touch()
    except OSError:
        log = Path(tempfile.mkdtemp()) / log.name
    log.write_text(traceback.format_exc(), encoding="utf-8")
    return log
