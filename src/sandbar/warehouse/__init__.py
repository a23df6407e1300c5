"""The DuckDB file: opening it, its format, and what it stores."""

from sandbar.warehouse.opening import STORAGE, check_name, connect
from sandbar.warehouse.relations import has_table, path_of

__all__ = ["STORAGE", "check_name", "connect", "has_table", "path_of"]
