"""What an export is written from."""

from dataclasses import dataclass

from sandbar.disclosure import CONFIDENTIAL_MARK, Disclosed, Outlet
from sandbar.warehouse.combinations import Combination
from sandbar.warehouse.versions import Version, build_warning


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

    @property
    def cautions(self) -> list[str]:
        """The warnings with which each file should open."""
        cautions = []
        if self.needs_confidential_mark:
            cautions.append(f"{CONFIDENTIAL_MARK}: figures from fewer than three vessels are included.")
        failed_build = build_warning(self.outlet.connection)
        if failed_build:
            cautions.append(failed_build)
        return cautions

    @property
    def descriptions(self) -> list[str]:
        """A line on each index, and then one on each combination."""
        lines = [describe(index) for index in self.indices]
        lines += [combination.label for combination in self.combinations]
        return lines


def describe(index: Disclosed) -> str:
    """Returns one line with the version's name, date and unit, and what is withheld of it."""
    version = index.version
    description = f"{version.label}, fitted {version.fitted_at:%Y-%m-%d}, {version.cpue_unit}"
    if index.needs_confidential_mark:
        return f"{description}; {CONFIDENTIAL_MARK}"
    if version.withheld_years:
        years = ", ".join(map(str, version.withheld_years))
        return f"{description}; withheld under the three-vessel rule: {years}"
    return description
