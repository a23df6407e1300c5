"""What an export is written from."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sandbar.disclosure import CONFIDENTIAL_MARK, Disclosed, Outlet
from sandbar.printable import on_one_line
from sandbar.verdict.stored import Verdict, Verdicts, worst_first
from sandbar.verdict.wording import concern_sentences, trend_sentences
from sandbar.warehouse.combinations import Combination, build_warning_for
from sandbar.warehouse.versions import Version, revision_of_lengths
from sandbar.words import listed

# A file that can hold no comment has this in the name of a column.
SERIOUS_MARK = "SERIOUS_CONCERN"


@dataclass(frozen=True)
class Source:
    """The index versions and the combinations to export, and the outlet through which they are read."""

    outlet: Outlet
    versions: list[Version]
    combinations: list[Combination]
    # The command's arguments, each `ID` or `ID@VERSION`. There are none if all that is current is exported.
    requested_names: list[str]

    @property
    def indices(self) -> list[Disclosed]:
        return [Disclosed(self.outlet, version) for version in self.versions]

    @property
    def needs_confidential_mark(self) -> bool:
        """Whether the three-vessel rule is lifted for any index, so that each file must say that it is confidential."""
        return any(index.needs_confidential_mark for index in self.indices)

    def verdict_of(self, version: Version | Combination) -> Verdict:
        """Returns the concern and the trends, as far as they may leave the warehouse."""
        return self._verdicts_by_release[version.release].of(version)

    @cached_property
    def _verdicts_by_release(self) -> dict[str | None, Verdicts]:
        return {release: Verdicts(self.outlet.at(release).table) for release in {one.release for one in self.chosen}}

    @property
    def chosen(self) -> list[Version | Combination]:
        return [*self.versions, *self.combinations]

    @property
    def chosen_verdicts(self) -> list[Verdict]:
        return [self.verdict_of(version) for version in self.chosen]

    @property
    def cautions(self) -> list[str]:
        """The warnings with which each file should open."""
        cautions = []
        if self.needs_confidential_mark:
            cautions.append(f"{CONFIDENTIAL_MARK}: figures from fewer than three vessels are included.")
        failed_build = build_warning_for(self.outlet.connection, self.chosen)
        if failed_build:
            cautions.append(failed_build)
        serious_names = [verdict.name for verdict in self.chosen_verdicts if verdict.is_serious]
        if serious_names:
            cautions.append(f"SERIOUS CONCERN about {listed(serious_names)}. Read the findings before any use.")
        return cautions

    @property
    def descriptions(self) -> list[str]:
        """A line on each index, and then one on each combination."""
        lines = [describe(index) for index in self.indices]
        lines += [describe_combination(combination) for combination in self.combinations]
        return lines

    @property
    def judgements(self) -> list[str]:
        """Lines on the concern, the findings and the trend of each index and combination, with the worst first."""
        lines = []
        for verdict in worst_first(self.chosen_verdicts):
            sentences = concern_sentences(verdict)
            sentences += [finding.message for finding in verdict.findings if finding.is_a_concern and finding.message]
            sentences += trend_sentences(verdict)
            lines += [f"{verdict.name}: {sentence}" for sentence in sentences]
        return lines

    def write_about_file(self, path: Path) -> Path:
        """Writes what a comment would say, beside files that can hold none. Returns the path."""
        lines = [*self.cautions, *self.descriptions, "", *self.judgements]
        path.write_text("".join(f"{on_one_line(line)}\n" for line in lines), encoding="utf-8")
        return path


def describe_combination(combination: Combination) -> str:
    return f"{combination.label}, a combined index without a unit, with {combination.priors_in_words}"


def describe(index: Disclosed) -> str:
    """Returns one line with the version's name, date and unit, and what is withheld of it."""
    version = index.version
    description = f"{version.label}, fitted {version.fitted_at:%Y-%m-%d}, {version.cpue_unit}"
    length_type = _length_type(index)
    if length_type:
        description += f"; length type: {length_type}"
    revision = revision_of_lengths(index.outlet.connection, version)
    if revision > 1:
        description += f"; lengths of revision {revision}"
    if index.needs_confidential_mark:
        return f"{description}; {CONFIDENTIAL_MARK}"
    if index.withheld_years:
        description += f"; withheld under the three-vessel rule: {', '.join(map(str, index.withheld_years))}"
    if index.uncounted_years:
        years = ", ".join(map(str, index.uncounted_years))
        description += f"; rounded to three digits under the three-vessel rule, which holds back the counts of {years}"
    return description


def _length_type(index: Disclosed) -> str | None:
    """Returns how the survey measured its animals. A release keeps the words of the build that it froze."""
    version = index.version
    if version.release:
        query = "select words ->> 'length_type' from history.releases where release = ? and index_id = ?"
        key = [version.release, version.index_id]
    else:
        query = "select survey_settings ->> 'length_type' from config.surveys where survey_id = ?"
        key = [version.survey_id]
    row = index.outlet.connection.execute(query, key).fetchone()
    return row[0] if row else None
