"""The three-vessel rule. published/, the report and the exports all read the warehouse through an Outlet."""

from sandbar.disclosure.outlet import Outlet
from sandbar.disclosure.versions import Disclosed

MARK = "CONFIDENTIAL"

__all__ = ["MARK", "Disclosed", "Outlet"]
