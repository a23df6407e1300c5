"""The observer program. Its paper has no nominal series, so the yearly trend is its standardized one."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from example import draws
from example.draws import SANDBAR

SHARE_POSITIVE = {False: 0.715, True: 0.867}
FAULTS: dict[str, dict[str, object]] = {
    "years": {"SET_BEGIN": "1989-07-15 20:00"},
    "research_fishery": {"SET_BEGIN": "2012-07-15 20:00", "RESEARCH_FISHERY": "N"},
}


def generate(rng: Generator) -> dict[str, pd.DataFrame]:
    early, late = (draws.by_year(name, ["n", "estimate"]) for name in ("observer_bll", "observer_research"))
    trend = pd.concat([np.log(early["estimate"]) - 0.35, late["estimate"]])
    n_sets = pd.concat([early["n"], late["n"]])
    sets = draws.repeat_years(n_sets)
    year, size = sets["year"], len(sets)
    is_research = year >= 2008

    start = draws.dates(rng, year, "01-01", 365) + pd.to_timedelta(rng.integers(1440, size=size), "min")
    sets["season"] = start.dt.quarter
    is_night = (start.dt.hour < 5) | (start.dt.hour >= 18)
    shelf = pd.Series(rng.choice(["Atlantic", "East Gulf"], size))
    depth_ft = pd.Series(rng.lognormal(4.6, 0.7, size).clip(6, 600).round())
    soak = rng.gamma(4, 2.5, size).clip(0.5, 30).round(1)
    hooks = np.where(is_research, rng.choice([150, 300], size), rng.integers(8, 20, size) * 50)
    target = rng.choice(["Sandbar", "Shark", "Other"], size, p=[0.6, 0.3, 0.1])

    logit = 0.3 * soak + 0.7 * is_night + 0.003 * depth_ft
    n_positive = (n_sets * [SHARE_POSITIVE[each >= 2008] for each in n_sets.index]).round()
    is_positive = draws.likeliest(rng, year, logit, n_positive)
    seasonal = sets["season"].map({1: 0.9, 2: -0.7, 3: -0.7, 4: 0.5}) + draws.noise_by(
        rng, sets, ["year", "season"], 0.4
    )
    effects = np.where(is_research, seasonal + 0.4 * (target == "Sandbar") - 0.24, 0.055 * (soak - 10))
    log_cpue = year.map(trend) + effects + rng.normal(0, 1.1, size)
    count = (np.exp(log_cpue) * hooks / 10_000).round().clip(1, hooks * 0.7).astype(int) * is_positive

    latitude, longitude = draws.positions(rng, shelf, depth_ft * 0.3048)
    table = pd.DataFrame(
        {
            "SET_ID": [f"O{number:04}" for number in range(1, size + 1)],
            "VESSEL_ID": [f"V{number:02}" for number in rng.integers(1, np.where(is_research, 11, 41))],
            "SET_BEGIN": start.dt.strftime("%Y-%m-%d %H:%M"),
            "LATITUDE": latitude,
            "LONGITUDE": longitude,
            "DEPTH_FT": depth_ft.astype(int),
            "SOAK_HOURS": soak,
            "HOOKS": hooks,
            "RESEARCH_FISHERY": np.where(is_research, "Y", "N"),
            "HOOK_TYPE": rng.choice(["Circle", "J", ""], size, p=[0.6, 0.3, 0.1]),
            "HOOK_SIZE": rng.choice(["18/0", "9/0", ""], size, p=[0.7, 0.2, 0.1]),
            "BAIT": rng.choice(["Teleost", "Elasmobranch", "Mixed"], size),
            "TARGET": target,
        }
    )
    amounts = {SANDBAR: count, "CARCHARHINUS LIMBATUS": rng.poisson(hooks / 40)}
    catches = draws.catch_rows(table["SET_ID"], amounts, ["SET_ID", "SPECIES", "COUNT"])
    return draws.with_planted(
        table, catches, draws.planted(table.drop_duplicates("VESSEL_ID"), "SET_ID", FAULTS), COUNT=99
    )
