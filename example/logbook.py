"""Logbook trips: the paper's shark trips, among reef-fish trips that the targeting step must set aside."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from example import draws
from example.draws import SANDBAR

SHARKS = ["CARCHARHINUS LIMBATUS", "GALEOCERDO CUVIER", "CARCHARHINUS LEUCAS", "SPHYRNA LEWINI"]
REEF_FISH = ["EPINEPHELUS MORIO", "MYCTEROPERCA MICROLEPIS", "LUTJANUS ANALIS", "CAULOLATILUS MICROPS"]
SUBREGIONS = [[2, 3, 4], [5, 6, 7], [8, 9, 10], [2480, 2580, 2780], [2880, 2980, 3080], [3279, 3377, 3575]]
SUBREGION_EFFECTS = np.array([0.2, 0.0, -0.7, 0.1, -0.3, 0.6])
N_REEF_TRIPS = 4000
FAULTS: dict[str, dict[str, object]] = {
    "gear": {"GEAR": "Handline"},
    "one_gear": {"GEARS_FISHED": 2},
    "one_area": {"AREAS_FISHED": 2},
    "report_delay": {"LANDING_DATE": "2000-01-01", "RECEIVED_DATE": "2000-02-16"},
    "sets_per_day": {"SETS": 13, "DAYS_AT_SEA": 1},
    "hooks_per_set": {"HOOKS_PER_SET": [29, 3001, 5000]},
    "line_length": {"LINE_MILES": [0.9, 20.5, 40]},
    "crew": {"CREW": 6},
    "days_at_sea": {"DAYS_AT_SEA": 17},
    "closed_season": {"LANDING_DATE": "2000-04-01", "RECEIVED_DATE": "2000-04-10"},
    "areas": {"AREA": [12, 22, 2680]},
    "years": {"LANDING_DATE": "2008-01-10", "RECEIVED_DATE": "2008-01-20"},
}


def generate(rng: Generator) -> dict[str, pd.DataFrame]:
    paper = draws.by_year("logbook")
    n_positive = (paper["n"] * paper["proportion_positive"]).round()
    shark_years = draws.repeat_years(paper["n"])["year"]
    year = pd.concat([shark_years, pd.Series(np.sort(rng.choice(shark_years, N_REEF_TRIPS)))], ignore_index=True)
    size = len(year)
    is_shark_trip = np.arange(size) < len(shark_years)
    trips = pd.DataFrame({"year": year, "subregion": rng.integers(6, size=size)})
    table = _as_file(rng, trips)

    hooks = table["SETS"] * table["HOOKS_PER_SET"]
    spacing = np.digitize(5280 * table["LINE_MILES"] / table["HOOKS_PER_SET"], [63, 85], right=True)
    place = SUBREGION_EFFECTS[trips["subregion"]]
    logit = 1.2 * place - 0.55 * spacing + 0.5 * np.log(hooks)
    is_positive = draws.likeliest(rng, year, np.where(is_shark_trip, logit, -np.inf), n_positive).to_numpy().copy()
    # Targeting keeps as many trips as have the species, so the reef trips make up the difference.
    is_positive[rng.choice(np.flatnonzero(~is_shark_trip), int(paper["n"].sum() - n_positive.sum()), replace=False)] = (
        True
    )

    effects = (
        0.6 * place + 0.3 * spacing - 0.6 * (table["DAYS_AT_SEA"] >= 3) + 0.02 * table["VESSEL_LENGTH_FT"].fillna(40)
    )
    rate = is_positive * np.exp(
        effects + draws.noise_by(rng, trips, ["year", "subregion"], 0.25) + rng.normal(0, 1, size)
    )
    rate *= np.where(is_shark_trip, year.map(paper["nominal_scaled"] / rate[is_shark_trip].groupby(year).mean()), 0.02)
    pounds = {SANDBAR: np.ceil(1.5 * rate * hooks / 1.39)}
    for group, is_own in ((SHARKS, is_shark_trip), (REEF_FISH, ~is_shark_trip)):
        landed = (rng.random((size, 4)) < 0.15) | (rng.integers(4, size=(size, 1)) == np.arange(4))
        pounds |= {name: is_own * landed[:, at] * rng.integers(20, 900, size) for at, name in enumerate(group)}
    pounds["UNCLASSIFIED SHARK"] = (is_shark_trip & ~is_positive & year.between(1993, 1995)) * rng.integers(
        200, 3000, size
    )

    catches = draws.catch_rows(table["TRIP_ID"], pounds, ["TRIP_ID", "SPECIES", "POUNDS"]).astype({"POUNDS": int})
    catches["CONDITION"] = np.where(catches["SPECIES"].isin(REEF_FISH), "W", "D")
    extra = draws.planted(table[year == 2000].drop_duplicates("VESSEL_ID"), "TRIP_ID", FAULTS)
    return draws.with_planted(table, catches, extra, POUNDS=9999, CONDITION="W")


def _as_file(rng: Generator, trips: pd.DataFrame) -> pd.DataFrame:
    year, size = trips["year"], len(trips)
    winter, summer = draws.dates(rng, year, "01-01", 89), draws.dates(rng, year, "07-01", 62)
    landed = winter.where(rng.random(size) < 0.6, summer).where(year > 1992, draws.dates(rng, year, "01-01", 365))
    vessel = rng.integers(150, size=size)
    lengths_ft = pd.array(rng.normal(42, 10, 150).clip(22, 75).round().astype(int), dtype="Int64")
    lengths_ft[:6] = pd.NA
    hooks_per_set = rng.integers(4, 24, size) * 50
    days = rng.geometric(0.33, size).clip(1, 16)
    return pd.DataFrame(
        {
            "TRIP_ID": [f"T{number:04}" for number in range(1, size + 1)],
            "VESSEL_ID": [f"V{number:03}" for number in vessel],
            "LANDING_DATE": landed.dt.strftime("%Y-%m-%d"),
            "RECEIVED_DATE": (landed + pd.to_timedelta(rng.integers(46, size=size), "D")).dt.strftime("%Y-%m-%d"),
            "GEAR": "L",
            "GEARS_FISHED": 1,
            "AREA": np.array(SUBREGIONS)[trips["subregion"], rng.integers(3, size=size)],
            "AREAS_FISHED": 1,
            "SETS": 1 + rng.poisson(0.4 * days),
            "HOOKS_PER_SET": hooks_per_set,
            "LINE_MILES": (hooks_per_set * rng.lognormal(4.25, 0.35, size) / 5280).clip(1, 20).round(1),
            "CREW": rng.integers(1, 6, size),
            "DAYS_AT_SEA": days,
            "PERMIT": np.where(vessel % 5 == 0, "Incidental", "Directed"),
            "VESSEL_LENGTH_FT": lengths_ft[vessel],
        }
    )
