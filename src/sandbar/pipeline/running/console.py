"""Talking to the user through dbt's console."""

import sys
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from functools import wraps
from typing import Any, ParamSpec

from sandbar.errors import SandbarError, TooLittleDataError

Arguments = ParamSpec("Arguments")

SECONDS_BETWEEN_PROGRESS_LINES = 4

_undo_hidden_tracebacks = ExitStack()


def say(message: str) -> None:
    """Writes a line to dbt's console and log."""
    from dbt_common.events.functions import fire_event
    from dbt_common.events.types import Note

    fire_event(Note(msg=message))


def progress_of(name: str, say: Callable[[str], None] = say) -> Callable[[str], None]:
    """Returns a function that says how a long piece of work is going, at most every few seconds."""
    last_said_at = time.perf_counter()

    def report(words: str) -> None:
        nonlocal last_said_at
        if time.perf_counter() - last_said_at > SECONDS_BETWEEN_PROGRESS_LINES:
            say(f"{name}: {words}")
            last_said_at = time.perf_counter()

    return report


def failure(error: Exception) -> dict[str, str]:
    """Returns why an index is not fitted, as the columns `severity` and `message` of indices.status."""
    if isinstance(error, TooLittleDataError):
        return {"severity": "warning", "message": str(error)}
    if isinstance(error, SandbarError):
        return {"severity": "error", "message": str(error)}
    say("".join(traceback.format_exception(error)))
    return {"severity": "error", "message": f"unexpected {type(error).__name__}: {error} (dbt.log has the traceback)"}


def plain_errors(function: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
    """Keeps dbt from printing a traceback with an error that is worded for the user, where it buries the message."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        try:
            return function(*args, **kwargs)
        except SandbarError as error:
            _hide_tracebacks()
            raise error from None

    return wrapper


def _hide_tracebacks() -> None:
    """dbt formats the error after our code has returned, so only Python's own limit can reach it."""
    if hasattr(sys, "tracebacklimit"):
        _undo_hidden_tracebacks.callback(setattr, sys, "tracebacklimit", sys.tracebacklimit)
    else:
        _undo_hidden_tracebacks.callback(delattr, sys, "tracebacklimit")
    sys.tracebacklimit = 0


def show_tracebacks_again() -> None:
    """Puts back what `plain_errors` changed."""
    _undo_hidden_tracebacks.close()
