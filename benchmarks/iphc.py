"""The IPHC sets as data frames, prepared with pandas alone."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

SHARED = Path(__file__).resolve().parents[2] / "shared"

BANDS = dict.fromkeys(["region", "depth_band", "soak_band"], "category")
CROSSED = ["region", "depth_band", "region:depth_band"]
BY_YEAR = ["year:region", "year:depth_band"]
SETTINGS = {
    "iphc_soupfin": {
        "factors": {"region": "category", "depth_m": "continuous", "soak_band": "category"},
        "presence": {"dispersion": "fixed"},
    },
    "iphc_skate": {
        "factors": BANDS,
        "selection": "none",
        "presence": {"data": "cells", "fixed": CROSSED, "random": BY_YEAR},
        "positive": {"fixed": CROSSED, "random": BY_YEAR},
    },
}


@cache
def _files():
    return tuple(pd.read_csv(SHARED / "real/iphc_bc" / name) for name in ("sets.csv", "catches.csv"))


def index_sets(index_id):
    raw, catches = _files()
    species = {"iphc_soupfin": "Soupfin Shark", "iphc_skate": "Longnose Skate"}[index_id]
    counts = catches[catches["Species Name"] == species].groupby("Stlkey")["Number Observed"].sum()
    sets = pd.DataFrame(
        {
            "year": raw["Year"],
            "vessel": raw["Vessel code"],
            "region": raw["IPHC Charter Region"],
            "depth_m": raw["AvgDepth (fm)"] * 1.8288,
            "soak": raw["Soak time (min.)"],
            "hooks": raw["Stlkey"].map(catches.groupby("Stlkey")["HooksObserved"].first()),
            "count": raw["Stlkey"].map(counts).fillna(0),
        }
    )[raw["Eff"] == "Y"].query("300 <= soak <= 900 and hooks > 66 and depth_m <= 500")
    sets = sets[sets["region"].isin(["Charlotte", "St. James", "Goose Is.", "Vancouver"])]
    effort = sets["hooks"] * (sets["soak"] / 60 if index_id == "iphc_soupfin" else 1)
    return sets.assign(
        effort=effort,
        cpue=100 * sets["count"] / effort,
        depth_band=np.digitize(sets["depth_m"], [100, 200]),
        soak_band=np.digitize(sets["soak"], [540]),
    ).reset_index(drop=True)


def enlarged(sets, scale):
    """Resampled sets, each with a depth of its own, so that no two rows are alike."""
    if scale == 1:
        return sets
    rng = np.random.default_rng(1)
    many = sets.sample(scale * len(sets), replace=True, random_state=rng)
    depth_m = many["depth_m"] * rng.lognormal(0, 0.05, len(many))
    # The catch rate moves by its effort, so that the counts stay whole.
    effort = many["effort"] / rng.lognormal(0, 0.1, len(many))
    bands = np.digitize(depth_m, [100, 200])
    return many.assign(depth_m=depth_m, depth_band=bands, effort=effort, cpue=100 * many["count"] / effort)
