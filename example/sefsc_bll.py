"""The SEFSC survey, from the paper's Tables 1 and 2 and Appendix Table 1."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from example import draws
from example.draws import SANDBAR

REGIONS = {
    "west_gulf": "West Gulf",
    "central_gulf": "Central Gulf",
    "east_gulf": "East Gulf",
    "atlantic": "Atlantic",
}
FAULTS: dict[str, dict[str, object]] = {
    "operation": {"OPCODE": "LINE PARTED"},
    "cssp_splice": {"YEAR": 2011, "START_GMT": "2011-05-10 15:00", "D_N": "D", "PROJECT": "CSSP"},
    "us_waters": {"GOM_AREA": ["Mexico", "", ""], "STARTLAT": [22.5, 21.9, 23.3], "STARTLON": [-97.0, -87.0, -82.4]},
    "soak": {"EFFORT": [39, 81, 200]},
    "hooks": {"HOOKCOUNT": [66, 50, 12]},
    "depth": {"STARTDEPTH": [183.1, 250, 366]},
}


def generate(rng: Generator) -> dict[str, pd.DataFrame]:
    factors = draws.paper_table("sefsc_bll_factors").set_index("level")
    lengths = draws.paper_table("sefsc_bll_lengths").set_index("year")
    years = factors[factors["factor"] == "Year"].rename(index=int)
    levels = factors[factors["factor"] != "Year"]
    sets = _stations(rng, levels)
    year, in_index = sets["year"], sets["year"] != 2020

    # The paper gives no positives for 2020, which is outside the index.
    n_positive = pd.concat([years["n_positive"], pd.Series({2020: 10})])
    sets["is_positive"] = draws.likeliest(rng, year, 0.003 * sets["depth"], n_positive).astype(float)
    _match_margins(rng, sets, "is_positive", in_index, levels["n_positive"])
    weight = sets["is_positive"] * rng.gamma(0.7, size=len(sets))
    sets["count"] = draws.share_out(rng, year, sets["is_positive"], weight, lengths["collected"])

    # Soak times are stretched so that each year's counts give its mean CPUE.
    soak = pd.Series(rng.normal(60, 1.5, len(sets)))
    total_cpue = (sets["count"] * 6000 / (sets["hooks"] * soak)).groupby(year).sum()
    sets["soak"] = (soak * year.map(total_cpue / (years["n"] * years["mean_cpue"])).fillna(1)).round(1)
    rate = 6000 / (sets["hooks"] * sets["soak"])
    _match_margins(rng, sets, "count", in_index & (sets["count"] > 0), levels["n"] * levels["mean_cpue"], rate)

    table = _as_file(rng, sets)
    others = {
        "RHIZOPRIONODON TERRAENOVAE": rng.poisson(0.4, len(sets)),
        "GALEOCERDO CUVIER": rng.poisson(0.1, len(sets)),
    }
    catches = draws.catch_rows(
        table["STATIONKEY"], {SANDBAR: sets["count"], **others}, ["STATIONKEY", "TAXON", "COUNT"]
    )
    files = draws.with_planted(table, catches, draws.planted(table, "STATIONKEY", FAULTS), COUNT=9)
    keys = table["STATIONKEY"].repeat(sets["count"]).groupby(year)
    return files | {"lengths": pd.concat(_lengths(rng, ids, lengths.loc[each]) for each, ids in keys)}


def _stations(rng: Generator, levels: pd.DataFrame) -> pd.DataFrame:
    counts = draws.paper_table("sefsc_bll_stations").set_index("year")[list(REGIONS)].rename(columns=REGIONS).stack()
    sets = counts.index.repeat(counts).to_frame(index=False, name=["year", "region"])
    year, size = sets["year"], len(sets)
    # The earliest sets have the J hooks, so the change comes during 2000.
    sets["hook"] = np.where(sets.index < levels.loc["J Hook", "n"], "J Hook", "Circle Hook")
    order = pd.Series(rng.random(size))[year != 2020].rank().reindex(sets.index, fill_value=0)
    sets["time"] = np.where(order <= levels.loc["Day", "n"], "Day", "Night")
    sets["depth"] = np.where(rng.random(size) < 0.56, rng.uniform(9, 55, size), rng.uniform(55, 183, size)).round(1)
    sets["hooks"] = 100 - rng.poisson(0.6, size)
    return sets


def _match_margins(
    rng: Generator,
    sets: pd.DataFrame,
    column: str,
    movable: pd.Series,
    targets: pd.Series,
    rate: pd.Series | None = None,
) -> None:
    """Swaps values between sets of one year until their totals by region, hook and time meet the targets."""
    member = np.column_stack([(sets[["region", "hook", "time"]] == level).any(axis=1) for level in targets.index])
    effect = member * (1.0 if rate is None else rate.to_numpy()[:, None]) * movable.to_numpy()[:, None]
    values, years = sets[column].to_numpy().copy(), sets["year"].to_numpy()
    gap = values @ effect - targets.to_numpy()
    rows = np.flatnonzero(movable)
    for first in rng.choice(rows, 60_000):
        second = rng.choice(rows[years[rows] == years[first]])
        change = (values[second] - values[first]) * (effect[first] - effect[second])
        if (gap + change) @ (gap + change) <= gap @ gap:
            gap, values[[first, second]] = gap + change, values[[second, first]]
        if np.abs(gap).max() < 0.9:
            break
    sets[column] = values


def _as_file(rng: Generator, sets: pd.DataFrame) -> pd.DataFrame:
    size, is_day = len(sets), sets["time"] == "Day"
    is_cssp = (sets["year"] == 2011) & (sets["region"] != "Atlantic") & (rng.random(size) < 0.5)
    in_august = sets["region"].isin(["Atlantic", "East Gulf"])
    day = draws.dates(rng, sets["year"], "08-01", 29) + pd.to_timedelta(np.where(in_august, 0, 31), "D")
    start = day + pd.to_timedelta(np.where(is_day, rng.integers(780, 1320, size), rng.integers(150, 570, size)), "min")
    latitude, longitude = draws.positions(rng, sets["region"], sets["depth"])
    keys = pd.Series([f"S{number:04}" for number in range(1, size + 1)])
    keys[sets.index[sets["year"] == 2020][:3]] = draws.planted_ids("year_2020")
    return pd.DataFrame(
        {
            "STATIONKEY": keys,
            "YEAR": sets["year"],
            "START_GMT": start.dt.strftime("%Y-%m-%d %H:%M"),
            "STARTLAT": latitude,
            "STARTLON": longitude,
            "STARTDEPTH": sets["depth"],
            "GOM_AREA": sets["region"].where(sets["region"] != "Atlantic"),
            "PROJECT": np.where(is_cssp, "CSSP", "PRIMARY"),
            "HOOKTYPE": sets["hook"].str[0],
            "EFFORT": sets["soak"],
            "HOOKCOUNT": sets["hooks"],
            "D_N": sets["time"].str[0],
            "OPCODE": "",
        }
    )


def _lengths(rng: Generator, keys: pd.Series, paper: pd.Series) -> pd.DataFrame:
    """Lengths with the year's least, greatest, mean and standard deviation."""
    size = int(paper["measured"] + paper["estimated"])
    least, greatest, mean, sd = (paper[f"{name}_fork_length_cm"] for name in ("min", "max", "mean", "sd"))
    lengths = rng.normal(mean, sd, size)
    for _ in range(500):
        lengths = (mean + sd * (lengths - lengths.mean()) / lengths.std(ddof=1)).clip(least, greatest)
        lengths[:2] = least, greatest
    is_estimated = rng.permutation(size) < paper["estimated"]
    return pd.DataFrame(
        {
            "STATIONKEY": keys.to_numpy()[:size],
            "TAXON": SANDBAR,
            "FORK_LENGTH_CM": rng.permutation(lengths).round(1),
            "SEX": np.where(is_estimated, "U", rng.choice(["F", "M"], size)),
            "IS_ESTIMATED": np.where(is_estimated, "Y", "N"),
        }
    )
