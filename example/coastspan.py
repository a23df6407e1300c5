"""The two COASTSPAN nursery surveys, from the sets, positives and nominal CPUE of their index tables."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from example import draws
from example.draws import SANDBAR

# Latitude, longitude, and the area's effect on presence.
SOUTHEAST = {
    "Bulls Bay": (32.98, -79.55, 0.9),
    "St. Helena Sound": (32.44, -80.43, 1.3),
    "St. Simons Sound": (31.12, -81.38, -0.9),
    "St. Andrew Sound": (30.99, -81.39, -0.4),
    "Cumberland Sound": (30.72, -81.42, 0.2),
    "Nassau Sound": (30.50, -81.40, -1.1),
}
NORTHEAST = {"DB": (39.05, -75.15, -0.5), "CB": (37.25, -76.12, 0.7), "ES": (37.42, -75.62, 0.0)}


def southeast(rng: Generator) -> dict[str, pd.DataFrame]:
    juvenile, young = draws.by_year("coastspan_se_juvenile"), draws.by_year("coastspan_se_yoy")
    sets = draws.repeat_years(juvenile["n"])
    size = len(sets)
    sets["area"] = rng.choice(list(SOUTHEAST), size)
    table = _as_file(rng, sets, SOUTHEAST, "06-01", 92, rng.uniform(1, 11, size), spread=0.02).assign(
        SET_NUMBER=rng.integers(1, 7, size),
        SALINITY=rng.normal(28, 5, size).clip(8, 38).round(1),
        TEMPERATURE_C=rng.normal(28.5, 1.7, size).clip(21, 34).round(1),
    )
    logit = sets["area"].map(lambda area: SOUTHEAST[area][2]) + 0.11 * table["SALINITY"]
    size_effect = 0.4 * logit - 0.25 * table["SET_NUMBER"] + draws.noise_by(rng, sets, ["year", "area"], 0.7)
    # A set is 25 hook hours, so one shark is 4 per 100.
    counts = _counts(rng, sets["year"], logit, size_effect, juvenile, young, cpue_of_one=4)
    faults = {
        "months": {"DATE": "2010-05-31"},
        "years": {"DATE": "1999-07-01"},
        "areas": {"AREA": "North Edisto"},
    }
    return _files(rng, table, counts, faults)


def northeast(rng: Generator) -> dict[str, pd.DataFrame]:
    juvenile, young = draws.by_year("coastspan_ne_juvenile"), draws.by_year("coastspan_ne_yoy")
    # The Eastern Shore is whatever the young-of-the-year table has beyond the juvenile one.
    n_shore = (young["n"] - juvenile["n"]).clip(lower=0)
    in_bays = np.minimum(juvenile["n_positive"], young["n_positive"] - (0.8 * n_shore).round())
    on_shore = np.minimum(n_shore, young["n_positive"] - in_bays)

    bays, shore = draws.repeat_years(juvenile["n"]), draws.repeat_years(n_shore).assign(area="ES")
    bays["area"] = np.where((bays["year"] >= 2013) & (rng.random(len(bays)) < 0.45), "CB", "DB")
    sets = pd.concat([bays, shore], ignore_index=True)
    table = _as_file(rng, sets, NORTHEAST, "07-01", 62, rng.uniform(1.5, 14, len(sets)), spread=0.06)
    table.loc[len(bays) : len(bays) + 2, "SET_ID"] = draws.planted_ids("bays_only")
    # Delaware Bay's sharks keep to the shallows, and the Chesapeake's do not.
    slope = np.where(sets["area"] == "DB", -0.25, 0.05)
    logit = sets["area"].map(lambda area: NORTHEAST[area][2]) + slope * (table["DEPTH_M"] - 7)

    is_bay, year = sets["area"] != "ES", sets["year"]
    young_in_bays = young.assign(
        n_positive=in_bays,
        nominal_cpue=np.minimum(young["nominal_cpue"], 0.8 * juvenile["nominal_cpue"]),
        n=juvenile["n"],
    )
    rest = young["n"] * young["nominal_cpue"] - young_in_bays["n"] * young_in_bays["nominal_cpue"]
    young_on_shore = young.assign(n=1, n_positive=on_shore, nominal_cpue=rest)
    counts = pd.concat(
        _counts(rng, year[part], logit[part], 0.6 * logit[part], all_ages, first_year, cpue_of_one=2)
        for part, all_ages, first_year in (
            (is_bay, juvenile, young_in_bays),
            (~is_bay, young_on_shore, young_on_shore),
        )
    )
    return _files(rng, table, counts, {"months": {"DATE": "2010-06-30"}, "areas": {"AREA": "Chincoteague Bay"}})


def _as_file(
    rng: Generator,
    sets: pd.DataFrame,
    areas: dict,
    first: str,
    n_days: int,
    depth_m: np.ndarray,
    spread: float,
) -> pd.DataFrame:
    place = np.array([areas[area][:2] for area in sets["area"]]) + rng.uniform(-spread, spread, (len(sets), 2))
    return pd.DataFrame(
        {
            "SET_ID": [f"C{number:04}" for number in range(1, len(sets) + 1)],
            "DATE": draws.dates(rng, sets["year"], first, n_days).dt.strftime("%Y-%m-%d"),
            "AREA": sets["area"],
            "LATITUDE": place[:, 0].round(4),
            "LONGITUDE": place[:, 1].round(4),
            "DEPTH_M": depth_m.round(1),
            "HOOKS": 50,
            "SOAK_MINUTES": rng.integers(27, 34, len(sets)),
        }
    )


def _counts(
    rng: Generator,
    year: pd.Series,
    logit: pd.Series,
    size_effect: pd.Series,
    juvenile: pd.DataFrame,
    young: pd.DataFrame,
    cpue_of_one: float,
) -> pd.DataFrame:
    """Young of the year, and older juveniles, on each set."""
    has_any = draws.likeliest(rng, year, logit, juvenile["n_positive"])
    has_young = draws.likeliest(rng, year, np.where(has_any, 0.5 * logit, -np.inf), young["n_positive"])
    n_young, n_all = ((paper["n"] * paper["nominal_cpue"] / cpue_of_one).round() for paper in (young, juvenile))
    weight = np.exp(size_effect) * rng.gamma(2, size=len(year))
    return pd.DataFrame(
        {
            "young": draws.share_out(rng, year, has_young, weight * has_young, n_young),
            "older": draws.share_out(rng, year, has_any & ~has_young, weight * has_any, n_all - n_young),
        }
    )


def _files(rng: Generator, table: pd.DataFrame, counts: pd.DataFrame, faults: dict) -> dict[str, pd.DataFrame]:
    counts = counts.assign(large=rng.poisson(0.08, len(table)), unmeasured=rng.poisson(0.01, len(table)))
    ranges = {"young": (44, 63.5), "older": (63.6, 79.9), "large": (80, 150)}
    animals = [
        pd.DataFrame(
            {
                "SET_ID": ids,
                "SPECIES": SANDBAR,
                "FORK_LENGTH_CM": (low + (high - low) * rng.beta(2, 2.5, len(ids))).round(1),
            }
        )
        for age, (low, high) in ranges.items()
        for ids in [table["SET_ID"].repeat(counts[age])]
    ]
    lengths = pd.concat(animals).sort_index(kind="stable")
    lengths["SEX"] = rng.choice(["F", "M"], len(lengths))
    amounts = {SANDBAR: counts.sum(axis=1), "RHIZOPRIONODON TERRAENOVAE": rng.poisson(0.5, len(table))}
    catches = draws.catch_rows(table["SET_ID"], amounts, ["SET_ID", "SPECIES", "COUNT"])
    extra = draws.planted(table, "SET_ID", faults)
    extra_lengths = extra[["SET_ID"]].assign(SPECIES=SANDBAR, FORK_LENGTH_CM=50.0, SEX="F")
    return draws.with_planted(table, catches, extra, COUNT=1) | {"lengths": pd.concat([lengths, extra_lengths])}
