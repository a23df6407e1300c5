"""Choosing a submodel's terms: backward by type 3 tests or forward by deviance, and then the random ones."""

from collections.abc import Sequence

from sandbar.stats.classic.selection.backward import select_backward
from sandbar.stats.classic.selection.choice import Choice, distinct
from sandbar.stats.classic.selection.forward import select_forward
from sandbar.stats.classic.selection.random_terms import add_random_terms
from sandbar.stats.classic.submodel import Submodel
from sandbar.stats.method import YEAR, Method

__all__ = ["Choice", "select"]


def select(part: Submodel, factors: Sequence[str], method: Method) -> Choice:
    settings = part.settings
    offered = distinct(factors if settings.candidates is None else settings.candidates, besides=settings.random)
    forced = offered if settings.fixed is None and method.selection == "none" else settings.fixed or []
    choice = Choice(part, method, distinct(forced, besides=[YEAR]))
    candidates = distinct(offered, besides=[YEAR, *forced])
    if method.selection == "forward":
        select_forward(choice, candidates)
    elif method.selection == "backward":
        select_backward(choice, candidates)
    add_random_terms(choice)
    return choice
