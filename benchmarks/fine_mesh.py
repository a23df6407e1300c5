"""Times one spatiotemporal fit on a coarse and on a fine mesh: `python -m benchmarks.fine_mesh`.

It needs ../shared for the Pacific cod tows. The fit is a Tweedie model with both fields, its corrected index and its
standard errors. The two meshes take turns, and the times are of the CPU, so that other work disturbs the ratio little.
"""

import time

import numpy as np
import pandas as pd

from benchmarks.spatial import cod
from sandbar import stats

COARSE_CUTOFF_KM = 12
FINE_CUTOFF_KM = 4.5
REPEATS = 5
# The fine mesh has four times the vertices, and should cost at most this many times as much.
TARGET_RATIO = 6


def timed_fit(tows: pd.DataFrame, grid: pd.DataFrame, cutoff_km: float) -> tuple[float, int]:
    """Returns the CPU seconds of a fit, and the number of its mesh's vertices."""
    started = time.process_time()
    fit = stats.fit_index(tows, model="tweedie", selection="none", spatial={"cutoff_km": cutoff_km}, domain=grid)
    return time.process_time() - started, len(fit.mesh_vertices)


def main() -> None:
    tows = cod("tows.csv")
    grid = cod("grid.csv")
    # The first fit also imports the estimator, so it is not counted.
    timed_fit(tows, grid, COARSE_CUTOFF_KM)

    seconds: dict[int, list[float]] = {}
    for _ in range(REPEATS):
        for cutoff_km in (COARSE_CUTOFF_KM, FINE_CUTOFF_KM):
            elapsed, n_vertices = timed_fit(tows, grid, cutoff_km)
            seconds.setdefault(n_vertices, []).append(elapsed)

    for n_vertices, times in seconds.items():
        print(f"{n_vertices} vertices: median {np.median(times):.2f} s, from {min(times):.2f} to {max(times):.2f} s")
    coarse, fine = (np.median(times) for times in seconds.values())
    print(f"ratio {fine / coarse:.1f}, and the target is at most {TARGET_RATIO}")


if __name__ == "__main__":
    main()
