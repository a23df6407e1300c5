"""The statistics, usable on any data frame. Nothing here knows of dbt or of a particular survey."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sandbar.stats.classic.fit import ModelFit
    from sandbar.stats.classic.models import fit_model
    from sandbar.stats.index import IndexFit, fit_index
    from sandbar.stats.targeting import Targeting, stephens_maccall

__all__ = ["IndexFit", "ModelFit", "Targeting", "fit_index", "fit_model", "stephens_maccall"]


_MODULES = {"IndexFit": "index", "fit_index": "index", "ModelFit": "classic.fit", "fit_model": "classic.models"}


def __getattr__(name: str) -> Any:
    # Importing statsmodels takes seconds, which reading the settings in `method` should not cost.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'targeting')}"), name)
