"""The matrix of the correlations between indices."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib import colormaps
from matplotlib.colors import to_hex

from sandbar.report.document import Table

# Only the pale middle of the colour map is used, so that black text can be read on it.
SHADE_REACH = 0.28


class Agreement(NamedTuple):
    correlation: float
    n_years: int


def agreement_matrix(
    name: str, caption: str, titles: Sequence[str], pairs: Mapping[tuple[int, int], Agreement]
) -> Table | None:
    """Returns the lower half of the matrix. `pairs` is keyed by two positions in `titles`, in either order."""
    if not pairs:
        return None
    n_columns = len(titles) - 1
    rows = [[f"{number}. {title}", *[""] * n_columns] for number, title in enumerate(titles, start=1)]
    shades = {}
    for positions, agreement in pairs.items():
        row = max(positions)
        # The first column holds the titles.
        column = min(positions) + 1
        rows[row][column] = f"{agreement.correlation:z.2f} ({agreement.n_years})"
        shades[row, column] = to_hex(colormaps["RdBu"](0.5 + SHADE_REACH * agreement.correlation))
    headers = ["Index", *(str(number) for number in range(1, n_columns + 1))]
    caption += (
        " In brackets are the years in common. Blue pairs rise and fall together, and red pairs go opposite ways."
    )
    return Table(name, caption, headers, [False, *[True] * n_columns], rows, shades=shades)
