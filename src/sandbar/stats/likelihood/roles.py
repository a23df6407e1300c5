"""A factor's role says what becomes of it in the prediction (Hoyle et al. 2024).

A density factor, such as region, says where the animals are. A catchability factor, such as vessel, says how well the
gear takes them. The difference matters most for a random term. A region's good year is more animals, and belongs in
the index. A vessel's good year is not, so the term is zero in the prediction and its noise counts as error.
"""

from typing import Literal

import pandas as pd

from sandbar.stats.method import Factor

Role = Literal["density", "catchability"]

VESSEL = "vessel"


def role_of(name: str, factor: Factor, given_domain: pd.DataFrame | None) -> Role:
    """Returns the role that a factor states. By default, vessel and a factor that a given domain lacks are gear."""
    if factor.role is not None:
        return factor.role
    if VESSEL in (name, factor.column):
        return "catchability"
    if given_domain is not None and name not in given_domain:
        return "catchability"
    return "density"


def other_role(role: Role) -> Role:
    return "catchability" if role == "density" else "density"
