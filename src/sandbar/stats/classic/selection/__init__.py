"""Choosing a submodel's terms: backward by type 3 tests or forward by deviance, and then the random ones."""

from collections.abc import Sequence

from sandbar.stats.classic.selection.backward import select_backward
from sandbar.stats.classic.selection.choice import Choice
from sandbar.stats.classic.selection.forward import select_forward
from sandbar.stats.classic.selection.random_terms import add_random_terms
from sandbar.stats.classic.submodel import Submodel
from sandbar.stats.method import Method
from sandbar.stats.terms import forced_and_candidates

__all__ = ["Choice", "select"]


def select(part: Submodel, factors: Sequence[str], method: Method) -> Choice:
    forced, candidates = forced_and_candidates(part.settings, factors, method)
    choice = Choice(part, method, forced)
    if method.selection == "forward":
        select_forward(choice, candidates)
    elif method.selection == "backward":
        select_backward(choice, candidates)
    add_random_terms(choice)
    return choice
