"""The methods section, written from the settings and the terms of one version."""

from collections.abc import Iterator
from typing import Any

from sandbar.report.data import ReportData
from sandbar.stats.method import Factor
from sandbar.survey.loading import survey_class

Settings = dict[str, Any]
BOUNDS = {"min": "at least", "above": "above", "max": "at most", "below": "below"}
WEIGHTS = {"equal": "equally", "observed": "by their observed frequencies"}


def methods_paragraphs(data: ReportData) -> list[str]:
    return [" ".join(sentences(data)) for sentences in (_data, _models, _index)]


def rule_conditions(data: ReportData) -> dict[str, str]:
    """What each rule asks of a set, in words."""
    settings = data.version.settings
    conditions = {
        "bad_row": "no unreadable or impossible value",
        "not_counted": "the catch of the species was counted",
        "no_effort": "effort is known and positive",
        "targeting": "the other species caught suggest the target's habitat",
    } | {f"missing_{name}": f"{name} is known" for name in settings["factors"]}
    worded: dict[str, list[str]] = {}
    for name, rule in (*settings["survey"]["rules"].items(), *settings["rules"].items()):
        tests = _bounds(rule)
        is_secret = data.is_ruled and rule["column"] in ("set_id", "vessel")
        for values, single, several in ((rule["in"], "", "one of "), (rule["not_in"], "not ", "none of ")):
            if values and is_secret:
                tests.append(f"{several}a confidential list")
            elif values:
                tests.append((several if len(values) > 1 else single) + ", ".join(values))
        worded.setdefault(name, []).append(f"{rule['column']} is {' and '.join(tests)}")
    return conditions | {name: " and ".join(parts) for name, parts in worded.items()}


def _bounds(bounds: Settings) -> list[str]:
    return [f"{words} {bounds[key]:.12g}" for key, words in BOUNDS.items() if bounds[key] is not None]


def _data(data: ReportData) -> Iterator[str]:
    version, settings, years = data.version, data.version.settings, data.years.index
    yield (
        f"The index is of {version.species}, as {version.cpue_unit}. It rests on {data.about['n_sets']:,} sets "
        f"from {years.min()} to {years.max()} ({version.survey_name})."
    )
    if bounds := settings["length_cm"]:
        yield f"The catch is the number of animals whose measured length was {' and '.join(_bounds(bounds))} cm;"
        is_allocated = settings.get("unmeasured") == "allocate"
        yield f"unmeasured animals were {'shared out as the measured ones fell' if is_allocated else 'not counted'}."
    yield from survey_class(version.survey_id).own_methods(settings["survey"])
    conditions = rule_conditions(data)
    if names := list({**settings["survey"]["rules"], **settings["rules"]}):
        yield f"A set was used if {'; '.join(conditions[name] for name in names)}."
    if targeting := settings["targeting"]:
        yield (
            "Sets were then chosen by the method of Stephens and MacCall, from the other species on at least "
            f"{100 * targeting['min_share']:g}% of them."
        )


def _factor(name: str, settings: Settings) -> str:
    labels = Factor(**settings).band_labels()
    if labels:
        return f"{name} ({settings['column'] or name}: {', '.join(labels)})"
    return f"{name} (continuous)" if settings["type"] == "continuous" else name


def _models(data: ReportData) -> Iterator[str]:
    settings, terms = data.version.settings, data.table("terms")
    if data.is_lognormal:
        yield "A normal model was fitted to ln(CPUE + 1), zeros included."
    else:
        presence = settings["presence"]
        rows = "single sets" if presence["data"] == "rows" else "cells of sets with the same year and factors"
        dispersion = "estimated" if presence["dispersion"] == "estimated" else "fixed at 1"
        yield (
            f"A delta-lognormal model was used. Presence was binomial with a logit link, fitted to {rows}, with "
            f"the dispersion {dispersion}; ln(CPUE) of the positive sets was normal."
        )
    if settings["factors"]:
        yield f"Besides year, the factors were {'; '.join(_factor(*each) for each in settings['factors'].items())}."
    yield from _selection(settings)
    for submodel, own in terms.groupby("submodel", sort=False):
        fixed, random = (" + ".join(own["term"][own["is_random"] == flag]) for flag in (False, True))
        yield f"The final {submodel} submodel was {fixed}" + (f", with random {random}." if random else ".")
    if terms["is_random"].any():
        yield "Variance components were estimated by REML, and for presence by restricted pseudo-likelihood."


def _selection(settings: Settings) -> Iterator[str]:
    alpha = f"{settings['alpha']:g}"
    if settings["selection"] == "backward":
        yield f"Terms were selected backward by type 3 tests, dropping the weakest while its p was {alpha} or more."
    elif settings["selection"] == "forward":
        yield (
            f"Terms were selected forward{', year first,' * settings['year_first']} while the best had p below "
            f"{alpha} and lowered deviance per degree of freedom by {settings['min_gain']:g}% of the null model's."
        )
        if settings["keep_stopping_term"]:
            yield "The first significant term to gain less was kept, and ended the selection."
    else:
        yield "The fixed terms were set in advance."
    if settings["year_interactions"] != "none":
        by = "likelihood ratio" if settings["year_interactions"] == "likelihood_ratio" else "deviance, as if fixed"
        yield f"Interactions with year were tried as random terms, and chosen by {by}."


def _index(data: ReportData) -> Iterator[str]:
    settings = data.version.settings
    submodels = ["positive"] if data.is_lognormal else ["presence", "positive"]
    weights = " and ".join(f"{WEIGHTS[settings[name]['weights']]} in the {name} submodel" for name in submodels)
    yield f"Year effects are least-squares means, with levels weighted {weights}."
    if data.is_lognormal:
        yield "The index is the mean, back-transformed with Finney's bias correction, less 1."
    else:
        covariance = "with" if settings["covariance"] == "pearson" else "without"
        yield (
            "The index is the probability of a catch times the positive mean, back-transformed with Finney's bias "
            f"correction. Its variance is by the delta method, {covariance} a covariance term."
        )
    yield "The limits are lognormal, two standard errors either way."
    if least := settings["min_positives"]:
        yield f"A year with {'no positive set' if least == 1 else f'fewer than {least} positive sets'} has no estimate."
    if n_peels := data.table("peels")["relative_difference"].count():
        yield f"The final model was refitted without its last years, up to {n_peels} of them."
