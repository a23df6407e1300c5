"""This package holds the statistics. They work on any data frame, and know nothing of dbt or of a particular survey."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sandbar.stats.classic.fitting import fit_model
    from sandbar.stats.classic.model_fit import ModelFit
    from sandbar.stats.index import IndexFit, fit_index
    from sandbar.stats.targeting import Targeting, stephens_maccall
    from sandbar.stats.trend import trends

__all__ = ["IndexFit", "ModelFit", "Targeting", "fit_index", "fit_model", "stephens_maccall", "trends"]

_MODULE_OF_NAME = {
    "IndexFit": "sandbar.stats.index",
    "ModelFit": "sandbar.stats.classic.model_fit",
    "Targeting": "sandbar.stats.targeting",
    "fit_index": "sandbar.stats.index",
    "fit_model": "sandbar.stats.classic.fitting",
    "stephens_maccall": "sandbar.stats.targeting",
    "trends": "sandbar.stats.trend",
}


def __getattr__(name: str) -> Any:
    """Imports a public name when it is first used.

    The numerical libraries take seconds to import, which reading the settings in `method` should not cost.
    """
    if name not in _MODULE_OF_NAME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(_MODULE_OF_NAME[name])
    return getattr(module, name)
