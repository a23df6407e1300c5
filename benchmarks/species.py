"""Fits every common species of the IPHC's survey: `python -m benchmarks.species {spatial,families} [SPECIES ...]`.

`spatial` fits a negative binomial with both fields, on the default mesh and grid. `families` fits each family with
a spline of depth, and with region if the default selection keeps it. Each prints the level: the mean of the index
over the mean of the nominal CPUE. It needs ../shared.
"""

import argparse
import time
from collections.abc import Iterator
from typing import Any

import pandas as pd

from benchmarks.iphc import SHARED
from sandbar.errors import SandbarError
from sandbar.stats import fit_index
from sandbar.stats.families import FAMILIES

MIN_POSITIVE_SETS = 150
# A level is plausible within this ratio of the nominal mean.
MAX_RATIO = 3
METRES_PER_FATHOM = 1.8288
PER_HOOKS = 100

SPATIAL = {"spatial": {"model": "negative_binomial", "spatial": {}}}
REGION_AND_DEPTH = {"region": "category", "depth_m": {"spline": 4}}
BY_FAMILY = {
    name: {"model": name, "factors": REGION_AND_DEPTH, "terms": {"fixed": ["depth_m"]}}
    for name, family in FAMILIES.items()
    if not family.is_design_based
}


def sets_by_species() -> Iterator[tuple[str, pd.DataFrame]]:
    """Yields the effective sets with each common species' catch. The effort is the hooks that were observed."""
    raw = pd.read_csv(SHARED / "real/iphc_bc/sets.csv").query("Eff == 'Y'")
    catches = pd.read_csv(SHARED / "real/iphc_bc/catches.csv")
    sets = pd.DataFrame(
        {
            "set_id": raw["Stlkey"],
            "year": raw["Year"],
            "region": raw["IPHC Charter Region"],
            "depth_m": raw["AvgDepth (fm)"] * METRES_PER_FATHOM,
            "latitude": raw["MidLat fished"],
            "longitude": raw["MidLon fished"],
            "effort": raw["Stlkey"].map(catches.groupby("Stlkey")["HooksObserved"].first()),
        }
    )
    sets = sets.dropna().query("effort > 0")
    for species, rows in catches.groupby("Species Name"):
        catch = sets["set_id"].map(rows.groupby("Stlkey")["Number Observed"].sum()).fillna(0)
        if (catch > 0).sum() >= MIN_POSITIVE_SETS:
            yield species, sets.assign(cpue=PER_HOOKS * catch / sets["effort"])


def level_of(sets: pd.DataFrame, keys: dict[str, Any]) -> float:
    """Returns the mean of the index over that of the nominal CPUE, in the years that have an estimate."""
    series = fit_index(sets, per=PER_HOOKS, retrospective=0, **keys).series
    nominal = sets.groupby("year")["cpue"].mean()
    return series["estimate"].mean() / nominal[series["year"]].mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["spatial", "families"])
    parser.add_argument("species", nargs="*", help="fit only the species whose names contain one of these")
    options = parser.parse_args()
    models = SPATIAL if options.part == "spatial" else BY_FAMILY

    rows = []
    for species, sets in sets_by_species():
        if options.species and not any(word.lower() in species.lower() for word in options.species):
            continue
        for model, keys in models.items():
            start = time.process_time()
            try:
                level = level_of(sets, keys)
                outcome = f"{level:.3g} times the nominal mean"
            except SandbarError as error:
                level = float("nan")
                outcome = f"ERROR: {error}"
            print(f"{species}, {model}: {outcome} ({time.process_time() - start:.1f} s)", flush=True)
            rows.append({"model": model, "level": level, "is_plausible": 1 / MAX_RATIO <= level <= MAX_RATIO})

    by_model = pd.DataFrame(rows).groupby("model", sort=False)
    summary = by_model.agg(
        species=("level", "size"),
        fitted=("level", "count"),
        plausible=("is_plausible", "sum"),
        lowest=("level", "min"),
        highest=("level", "max"),
    )
    print(summary.round(2).to_string())


if __name__ == "__main__":
    main()
