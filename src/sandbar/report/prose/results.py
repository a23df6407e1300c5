"""The results section: the sample, the model, the index and its diagnostics."""

from collections.abc import Iterator

from sandbar.report import wording
from sandbar.report.data import ReportData
from sandbar.report.document import Block, Section, SetOff, italic
from sandbar.report.messages import message_in_words
from sandbar.report.prose.citing import Citer, paragraphs
from sandbar.report.prose.final_model import final_model_sentences
from sandbar.report.prose.level import level_explanation
from sandbar.report.prose.trend import course_sentences
from sandbar.report.tables.cells import check_in_words
from sandbar.report.term_names import FIELD_NAMES
from sandbar.report.titles import length_noun
from sandbar.report.years import usual_interval
from sandbar.verdict.stored import NOTE
from sandbar.verdict.wording import concern_sentences
from sandbar.words import listed


def results_sections(data: ReportData, cite: Citer) -> list[Section]:
    """Returns the heading of the results, followed by those of its subsections that have anything to say."""
    subsections = [
        Section("Sampling and catches", paragraphs(_sampling(data, cite)), level=2),
        Section("The model", paragraphs(_model(data, cite)), level=2),
        Section("The index", paragraphs(_index(data, cite), level_explanation(data), _comparisons(cite)), level=2),
        Section("Diagnostics", _diagnostics(data, cite), level=2),
    ]
    sections = [Section("Results", [])]
    sections.extend(subsection for subsection in subsections if subsection.paragraphs)
    return sections


def sample_sentence(data: ReportData, cite: Citer) -> str:
    """Says how many sets were used, and how many of them had a catch."""
    n_sets = int(data.years["n"].sum())
    n_positive = int(data.years["n_positive"].sum())
    if n_sets == 0:
        return f"The numbers of {data.set_plural} are held back under the three-vessel rule."
    sets_used = f"{n_sets:,} {data.set_plural} used"
    if data.withheld_years or data.uncounted_years:
        sets_used += " in the years whose counts can be shown"
    citations = cite.in_brackets("factors")
    return f"Of the {sets_used}, {n_positive:,} ({n_positive / n_sets:.1%}) had a catch{citations}."


def _sampling(data: ReportData, cite: Citer) -> Iterator[str]:
    yield sample_sentence(data, cite)
    if data.uncounted_years:
        yield (
            f"The counts and the nominal CPUE of {listed(data.uncounted_years)} are held back, because with other "
            "figures that have been shown they would tell of fewer than three vessels. The totals and the pictures of "
            "the catches leave those out, and the index is rounded to three digits."
        )
    shares = data.years["proportion_positive"].dropna()
    if shares.nunique() > 1:
        yield (
            f"That share ranged from {shares.min():.1%} in {shares.idxmin()} to {shares.max():.1%} in "
            f"{shares.idxmax()}{cite.in_brackets('proportion_positive')}."
        )
    yield cite.showing(
        f"the survey's {data.set_plural} by year and region, before this index's own conditions", "stations"
    )
    yield cite.showing("the species that went with the catch, and those that did not", "targeting")
    yield cite.showing("where the effort and the catch lay", "map", "map_by_year")
    yield cite.showing("the distribution of the catches", "catches", "log_cpue")

    # Under the three-vessel rule only the bins of the lengths are known here.
    if not data.lengths.empty and not data.applies_three_vessel_rule:
        lengths = data.lengths["length_cm"]
        yield (
            f"The {len(lengths):,} animals of the index with a recorded {length_noun(data)} ranged "
            f"from {lengths.min():.4g} to {lengths.max():.4g} cm, "
            f"with a mean of {lengths.mean():.1f} cm."
        )
    yield cite.showing(
        "the lengths", "length_table", "lengths", "lengths_by_year", "lengths_by_sex", "length_frequencies"
    )

    n_warnings = len(data.table("warnings"))
    if n_warnings:
        yield f"Reading the data gave {wording.spelled_count(n_warnings, 'warning')}{cite.in_brackets('warnings')}."


def _model(data: ReportData, cite: Citer) -> Iterator[str]:
    yield from final_model_sentences(data, cite)
    yield cite.showing("the terms that could not be tried", "passed_over")
    yield cite.showing("the random terms that were tried", "random_terms")
    yield cite.showing("the tests of the final model's terms", "tests")
    yield cite.showing("the final model's estimates", "coefficients", "parameters")
    yield cite.showing("the statistics of its fit", "fit")
    yield cite.showing("the shape of each curved term", "smooths")

    ranges = data.table("parameters").query("parameter == 'range_km'")
    for submodel, range_km in zip(ranges["submodel"], ranges["estimate"], strict=True):
        distance = f"{wording.significant_digits(range_km)} km"
        if data.index.family.has_presence_model:
            yield f"For {data.responses[submodel]}, the spatial range was {distance}."
        else:
            yield f"The spatial range, beyond which a field's correlation is slight, was {distance}."
    yield cite.showing("the mesh", "mesh")


def _index(data: ReportData, cite: Citer) -> Iterator[str]:
    yield cite.showing("the standardized index beside the nominal CPUE", "index_table", "index")
    yield from course_sentences(data)
    yield cite.showing("the trends", "trends")
    cv = data.years["cv"]
    yield f"The CV of the index ranged from {cv.min():.2f} to {cv.max():.2f}."
    interval = usual_interval(data.years.index[data.years["status"] != "not_sampled"])
    if interval > 1:
        yield f"The sampled years were usually {wording.spelled_number(interval)} years apart."
    yield _missing_years_sentence(data)
    yield cite.showing("the means on the log scale", "log_mean")
    yield cite.showing("the predicted catch rates over the domain", "predictions")
    yield cite.showing("how their centre moved", "centres")


def _missing_years_sentence(data: ReportData) -> str:
    """Says which years have no estimate, and why."""
    reason_by_status = {
        "not_sampled": f"no {data.set_noun} was made",
        "excluded": f"no {data.set_noun} met the conditions",
        "too_few_positives": "the catches were too few",
    }
    clauses = []
    for status, reason in reason_by_status.items():
        years = list(data.years.index[data.years["status"] == status])
        if years:
            clauses.append(f"{listed(years)}, when {reason}")
    if data.withheld_years:
        clauses.append(f"{listed(data.withheld_years)}, when it would tell of fewer than three vessels")

    if not clauses:
        return ""
    return f"There is no estimate for {'; or for '.join(clauses)}."


def _comparisons(cite: Citer) -> Iterator[str]:
    yield cite.showing("the index beside its alternatives", "alternatives")
    yield cite.showing("the index beside that of an earlier assessment", "earlier")
    yield cite.showing("the index beside its previous version", "previous_version")
    yield cite.showing("how the index compares with the published one", "published", "published_terms")


def _diagnostics(data: ReportData, cite: Citer) -> list[Block]:
    return [
        *paragraphs(concern_sentences(data.verdict, data.term_names.name)),
        *_findings(data),
        *paragraphs(_health(data, cite), _goodness_of_fit(data, cite), _stability(data, cite)),
    ]


def _findings(data: ReportData) -> Iterator[SetOff]:
    """Yields an item of a list for each check behind the concern. The notes are left to the table."""
    # The three-vessel rule leaves a message that only repeats the concern.
    if data.applies_three_vessel_rule:
        return
    for finding in data.verdict.findings:
        if finding.is_a_concern and finding.message:
            heading = wording.with_capital(check_in_words(finding.check_name))
            text = f"{italic(heading)} ({finding.grade}). {message_in_words(data, finding.message)}"
            yield SetOff(text, "item", label="\N{BULLET}", depth=1)


def _health(data: ReportData, cite: Citer) -> Iterator[str]:
    yield cite.showing("the index beside each sensitivity run", "sensitivities")

    subject = "the health checks"
    n_notes = len(data.verdict.graded(NOTE))
    if n_notes:
        subject += f", {wording.spelled_number(n_notes)} of which failed without raising a concern"
    yield cite.showing(subject, "health")


def _goodness_of_fit(data: ReportData, cite: Citer) -> Iterator[str]:
    yield cite.showing("the proportions to which the model for presence was fitted", "shares_positive")
    for submodel, response in data.responses.items():
        figures = [f"qq_{submodel}", f"residuals_{submodel}"]
        if submodel == "catch":
            figures.append("residual_map")
        yield cite.showing(f"the residuals for {response}", *figures)
    yield cite.showing("the observed and the expected zeros", "zeros")


def _stability(data: ReportData, cite: Citer) -> Iterator[str]:
    """Yields the sentences on how far the index moves when terms are added or its last years are removed."""
    yield _influence_sentence(data, cite)
    yield cite.showing("how the index changed as each term was added", "steps")
    if data.mohns_rho is None:
        yield cite.showing("the retrospective analysis", "peels", "retrospective")
    else:
        yield f"Mohn's rho was {data.mohns_rho:z.3f}{cite.in_brackets('peels', 'retrospective')}."


def _influence_sentence(data: ReportData, cite: Citer) -> str:
    influence = data.table("influence_summary")
    if influence.empty:
        return ""
    strongest = influence.loc[influence["overall_influence"].idxmax()]
    # Terms that interact are measured as one.
    names = data.term_names.name(strongest["term"]).split(" + ")
    term = names[0] if len(names) == 1 else f"the group of {listed(names)}"
    if strongest["term"] in FIELD_NAMES:
        term = f"the {term}"
    if len(influence) == 1:
        return cite.showing(f"the influence of {term} on the index", "influence_table", "influence")
    if influence["submodel"].nunique() > 1:
        term += f", in the model for {data.responses[strongest['submodel']]}"
    citations = cite.in_brackets("influence_table", "influence")
    return f"The term with the most influence on the index was {term}{citations}."
