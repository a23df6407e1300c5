"""The statistics, usable on any data frame. Nothing here knows of dbt or of a particular survey."""

from sandbar.stats.fit import ModelFit
from sandbar.stats.index import IndexFit, fit_index
from sandbar.stats.method import Method
from sandbar.stats.models import fit_model
from sandbar.stats.targeting import Targeting, stephens_maccall

__all__ = ["IndexFit", "Method", "ModelFit", "Targeting", "fit_index", "fit_model", "stephens_maccall"]
