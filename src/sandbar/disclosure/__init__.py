"""The three-vessel rule: a figure of a confidential survey may be shown only if three vessels stand behind it.

published/, the report and the exports all read the warehouse through an Outlet, which applies the rule.
"""

from sandbar.disclosure.outlet import Outlet
from sandbar.disclosure.versions import Disclosed

# The word on every page and file for which the rule was lifted.
CONFIDENTIAL_MARK = "CONFIDENTIAL"

__all__ = ["CONFIDENTIAL_MARK", "Disclosed", "Outlet"]
