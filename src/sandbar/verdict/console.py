"""This module lays out several verdicts as lines of text, with the serious things first."""

from sandbar.output.text_table import aligned
from sandbar.printable import printable
from sandbar.verdict.phrases import phrase_of
from sandbar.verdict.stored import CAUTION, HELD_BACK, NOT_GRADED, NOTE, SERIOUS, Finding, Verdict, worst_first
from sandbar.verdict.wording import change_in_brief
from sandbar.words import count_of

HEADERS = ["index", "concern", "overall (95% limits)", "recent (95% limits)"]

LABEL_OF_GRADE = {
    SERIOUS: "SERIOUS",
    CAUTION: "Caution",
    NOT_GRADED: "Failed, not graded",
    HELD_BACK: "Failed, grade held back",
    NOTE: "Note",
}


def verdict_lines(verdicts: list[Verdict], with_notes: bool = False) -> list[str]:
    """Returns a table of the concerns and the trends, and then each finding with its remedy."""
    if not verdicts:
        return []
    lines = aligned(HEADERS, [verdict_row(verdict) for verdict in worst_first(verdicts)]).splitlines()
    for grade in LABEL_OF_GRADE:
        if grade == NOTE and not with_notes:
            continue
        for verdict in verdicts:
            for finding in verdict.graded(grade):
                lines += _finding_lines(verdict, finding)

    n_notes = sum(len(verdict.graded(NOTE)) for verdict in verdicts)
    if n_notes and not with_notes:
        notes = count_of(n_notes, "note")
        lines.append(f"Not shown: {notes}, of no concern. Add --notes to a `sandbar` command to list them.")
    return [printable(line) for line in lines]


def verdict_row(verdict: Verdict) -> list[str]:
    """Returns the cells that stand under `HEADERS`."""
    concern = LABEL_OF_GRADE[SERIOUS] if verdict.is_serious else verdict.concern
    no_trend = HELD_BACK if verdict.is_held_back else "no trend"
    changes = [change_in_brief(verdict.trends.get(measure)) or no_trend for measure in ("overall", "recent")]
    return [verdict.name, concern, *changes]


def _finding_lines(verdict: Verdict, finding: Finding) -> list[str]:
    message = finding.message or phrase_of(finding.check_name)
    lines = [f"{LABEL_OF_GRADE[finding.grade]}: {verdict.name}, {finding.check_name}: {message}"]
    if finding.remedy:
        lines.append(f"    Remedy: {finding.remedy}")
    return lines
