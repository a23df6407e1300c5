"""What an export is written from."""

from dataclasses import dataclass

from sandbar.disclosure import MARK, Disclosed, Outlet
from sandbar.warehouse.combinations import Combination
from sandbar.warehouse.versions import Version, build_warning


@dataclass(frozen=True)
class Source:
    outlet: Outlet
    versions: list[Version]
    combinations: list[Combination]
    names: list[str]  # as the user gave them

    @property
    def indices(self) -> list[Disclosed]:
        return [Disclosed(self.outlet, version) for version in self.versions]

    @property
    def is_marked(self) -> bool:
        return any(index.is_marked for index in self.indices)

    @property
    def cautions(self) -> list[str]:
        """What each file should open with."""
        marked = f"{MARK}: figures from fewer than three vessels are included." if self.is_marked else None
        return [line for line in (marked, build_warning(self.outlet.connection)) if line]


def describe(index: Disclosed) -> str:
    version = index.version
    text = f"{version.label}, fitted {version.fitted_at:%Y-%m-%d}, {version.cpue_unit}"
    if index.is_marked:
        return f"{text}; {MARK}"
    if version.withheld_years:
        return f"{text}; withheld under the three-vessel rule: {', '.join(map(str, version.withheld_years))}"
    return text
