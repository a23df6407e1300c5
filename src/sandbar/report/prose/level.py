"""Sentences that explain a gap between the index and the nominal CPUE, which a reader would see in the figure."""

from collections.abc import Iterator

import numpy as np

from sandbar.report.data import ReportData
from sandbar.report.wording import significant_digits

# An index whose mean is this many times above or below the nominal mean gets a word of explanation.
NOTABLE_RATIO = 1.5


def level_sentence(data: ReportData) -> str:
    """Warns of the gap, or returns empty text if there is none to speak of."""
    ratio = _notable_ratio(data)
    if ratio is None:
        return ""
    return (
        f"On average the index is {significant_digits(ratio, 2)} times the nominal CPUE, "
        "so only its changes should be read, and not its level."
    )


def level_explanation(data: ReportData) -> Iterator[str]:
    """Yields the warning, the reason for the gap, and why the gap is no concern in itself."""
    ratio = _notable_ratio(data)
    if ratio is None:
        return
    yield level_sentence(data)
    if data.is_lognormal and ratio > 1:
        yield from _bias_correction_sentences(data)
    elif data.is_penalized:
        yield "The level depends on the penalty, on how the factors are weighted, and on the back-transformation."
    else:
        yield "The level depends on how the factors are weighted, and on the back-transformation."
    yield "An assessment's catchability absorbs a constant ratio, so the health checks raise no concern for that alone."


def _notable_ratio(data: ReportData) -> float | None:
    """Only least-squares means have a level that is not meant to be a mean catch rate."""
    years = data.years.dropna(subset=["estimate", "nominal_cpue"])
    if not data.index.is_classic or years.empty:
        return None
    ratio = years["estimate"].mean() / years["nominal_cpue"].mean()
    if 1 / NOTABLE_RATIO < ratio < NOTABLE_RATIO:
        return None
    return ratio


def _bias_correction_sentences(data: ReportData) -> Iterator[str]:
    correction = ((data.years["estimate"] + 1) / np.exp(data.years["log_mean"])).mean()
    yield (
        "The level depends on how the factors are weighted, and on the correction for bias, which multiplies the "
        f"back-transformed means by about {significant_digits(correction, 2)}."
    )
    if data.logs_include_zeros and (data.years["n_positive"] < data.years["n"]).any():
        yield (
            "That correction assumes normal residuals, and grows with their variance. "
            f"The {data.set_plural} with no catch lie below all the others on the log scale, and inflate that variance."
        )
