"""The concerns of real indices: the commonest IPHC species, with region and a spline of depth.

python -m benchmarks.real_concerns [MODEL ...]
"""

import sys
from collections import Counter

from benchmarks.species import REGION_AND_DEPTH, sets_by_species
from sandbar.stats import fit_index

MIN_POSITIVE_SETS = 900


def main():
    for model in sys.argv[1:] or ["negative_binomial", "tweedie", "delta_lognormal"]:
        concerns = Counter()
        for species, sets in sets_by_species():
            if (sets["cpue"] > 0).sum() < MIN_POSITIVE_SETS:
                continue
            fit = fit_index(sets, REGION_AND_DEPTH, per=100, model=model)
            concerns[fit.concern] += 1
            print(f"{model}, {species}: {fit.concern}", flush=True)
            for check in fit.health.query("grade in ('caution', 'serious')").itertuples():
                print(f"    {check.grade}, {check.check_name}: {check.message[-250:]}")
        print(f"{model}: {dict(concerns)}\n")


if __name__ == "__main__":
    main()
