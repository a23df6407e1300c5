"""Choosing a submodel's terms: the fixed ones backward by type 3 tests or forward by deviance, then the random ones."""

from collections.abc import Sequence

from sandbar.stats.classic.selection.backward import select_backward
from sandbar.stats.classic.selection.forward import select_forward
from sandbar.stats.classic.selection.random_terms import add_random_terms
from sandbar.stats.classic.selection.state import Selection
from sandbar.stats.classic.submodel import Submodel
from sandbar.stats.method import Method
from sandbar.stats.terms import forced_and_candidates

__all__ = ["Selection", "select_terms"]


def select_terms(submodel: Submodel, factors: Sequence[str], method: Method) -> Selection:
    """Returns the finished selection, which holds the final fit and the record of how it was reached."""
    forced, candidates = forced_and_candidates(submodel.settings, factors, method)
    selection = Selection(submodel, method, forced)
    if method.selection == "forward":
        select_forward(selection, candidates)
    elif method.selection == "backward":
        select_backward(selection, candidates)
    add_random_terms(selection)
    return selection
