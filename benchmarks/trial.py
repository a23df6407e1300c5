"""How often a bent index is called serious, and a sound one is left with no concern. All the surveys are synthetic.

python -m benchmarks.trial [--surveys 30] [--first-seed 0] [KIND ...]
"""

import argparse
from collections import Counter

import numpy as np
import pandas as pd

from benchmarks.bent_surveys import KINDS, sound_survey
from sandbar.errors import SandbarError
from sandbar.stats import fit_index


def judge(kind, seed):
    """Fits one survey, and returns its concern, the checks behind that, and how wrong its worst year is."""
    survey = sound_survey(seed)
    kind(survey)
    try:
        fit = fit_index(survey.fished(), survey.factors, per=100, **survey.settings)
    except SandbarError:
        return {"concern": "refused", "checks": [], "error": np.nan}
    series = fit.series.set_index("year")
    log_errors = np.log(series["estimate"]) - survey.log_stock[series.index]
    return {
        "concern": fit.concern,
        "checks": list(fit.health.loc[fit.health["grade"] == fit.concern, "check_name"]),
        "error": np.exp(np.abs(log_errors - log_errors.median()).max()),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*")
    parser.add_argument("--surveys", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.surveys)

    print(f"{'SYNTHETIC SURVEYS':40} none caution serious refused  worst year  checks behind the concern")
    concerns = {group: Counter() for group in KINDS}
    for group, kinds in KINDS.items():
        for kind in kinds:
            if options.kinds and kind.__name__ not in options.kinds:
                continue
            results = pd.DataFrame(judge(kind, seed) for seed in seeds)
            counts = Counter(results["concern"])
            concerns[group] += counts
            checks = Counter(name for names in results["checks"] for name in names)
            print(
                f"{group:9}{kind.__name__:31} {counts['none']:4} {counts['caution']:7} {counts['serious']:7} "
                f"{counts['refused']:7}  {results['error'].median():5.2f}-fold  "
                + ", ".join(f"{name} {count}" for name, count in checks.most_common(4)),
                flush=True,
            )

    bent = concerns["bent"]
    others = concerns["sound"] + concerns["harmless"]
    print(f"\nBent and called serious: {bent['serious']} of {bent.total()}")
    print(f"Others left with no concern: {others['none']} of {others.total()}")
    print(f"False alarms: {others['caution']} cautions and {others['serious']} serious")


if __name__ == "__main__":
    main()
