"""What the graded health checks add to a spatial index: `python -m benchmarks.grading_cost`. It needs ../shared."""

import time

from benchmarks.spatial import cod
from sandbar.stats import fit_index

TABLES = ["estimates", "retrospective", "steps", "residuals", "influence", "predictions"]


def main():
    fit_index(cod("tows.csv"), model="tweedie")  # Importing is not timed.
    started = time.perf_counter()
    fit = fit_index(
        cod("tows.csv"), model="tweedie", selection="none", spatial={}, domain=cod("grid.csv").assign(area=4)
    )
    for table in TABLES:
        getattr(fit, table)
    fitted = time.perf_counter()
    health = fit.health
    print(f"The cod's Tweedie on the default mesh, with its peels and tables: {fitted - started:.1f} s")
    print(f"Its checks and their refits: {time.perf_counter() - fitted:.1f} s")
    print(health.loc[~health["is_ok"], ["check_name", "grade", "effect"]].to_string(index=False))


if __name__ == "__main__":
    main()
