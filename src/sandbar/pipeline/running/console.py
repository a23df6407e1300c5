"""Talking to the user through dbt's console."""

import sys
import time
import traceback
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from sandbar.errors import SandbarError, TooLittleDataError

Arguments = ParamSpec("Arguments")

QUIET_SECONDS = 4


def say(message: str) -> None:
    from dbt_common.events.functions import fire_event
    from dbt_common.events.types import Note

    fire_event(Note(msg=message))


def progress_of(name: str) -> Callable[[str], None]:
    """Says how a long piece of work is going, now and then."""
    last = time.perf_counter()

    def report(words: str) -> None:
        nonlocal last
        if time.perf_counter() - last > QUIET_SECONDS:
            say(f"{name}: {words}")
            last = time.perf_counter()

    return report


def failure(error: Exception) -> dict[str, str]:
    """Why an index is not fitted, as the columns of indices.status."""
    message = str(error)
    if not isinstance(error, SandbarError):
        say("".join(traceback.format_exception(error)))
        message = f"unexpected {type(error).__name__}: {error} (dbt.log has the traceback)"
    return {"severity": "warning" if isinstance(error, TooLittleDataError) else "error", "message": message}


def plain_errors(function: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
    """dbt prints a traceback with any error. For one worded for the user, that only buries the message."""

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
        try:
            return function(*args, **kwargs)
        except SandbarError as error:
            sys.tracebacklimit = 0
            raise error from None

    return wrapper
