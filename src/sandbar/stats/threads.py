"""A fit does its linear algebra on one thread. Its matrices are small, so a second costs more than it gives."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import scipy.linalg  # noqa: F401  (the controller knows only the BLAS libraries that are loaded before it)
from threadpoolctl import ThreadpoolController

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")

_CONTROLLER = ThreadpoolController()


def one_thread(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Makes a function run with one BLAS thread, and put the caller's number of threads back when it ends."""

    @wraps(function)
    def limited(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
        with _CONTROLLER.limit(limits=1, user_api="blas"):
            return function(*args, **kwargs)

    return limited
