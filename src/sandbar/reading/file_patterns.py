"""These functions find the files that a table's `files` patterns name."""

from fnmatch import fnmatchcase
from pathlib import Path

# Hidden files, the lock file of an open spreadsheet, and the folder that macOS adds to an archive.
HIDDEN_PREFIXES = (".", "~$", "__MACOSX")
SETTINGS_SUFFIXES = (".yml", ".yaml")


def visible_entries(folder: Path) -> list[Path]:
    """Returns the files and folders in a folder, in order, without hidden files and lock files."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith(HIDDEN_PREFIXES))


def matching_files(folder: Path, patterns: list[str]) -> list[Path]:
    """Returns the files that match any of the glob patterns, in any letter case. YAML files never match."""
    matches: set[Path] = set()
    for pattern in patterns:
        # A survey.yml that was written on Windows may have backslashes.
        parts = Path(pattern.replace("\\", "/")).parts
        matches.update(_glob(folder, parts))
    return sorted(path for path in matches if path.is_file() and path.suffix.lower() not in SETTINGS_SUFFIXES)


def _glob(start: Path, parts: tuple[str, ...]) -> list[Path]:
    """Returns the paths that are reached from `start` by a pattern, which is split at its slashes into `parts`."""
    if not parts:
        return [start]
    if not start.is_dir():
        return []
    first_part = parts[0]
    later_parts = parts[1:]
    if first_part == ".." or Path(first_part).anchor:
        return _glob(start / first_part, later_parts)
    if first_part == "**":
        return _glob_at_any_depth(start, later_parts)

    pattern = first_part.casefold()
    matches = []
    for entry in visible_entries(start):
        name = entry.name.casefold()
        # A name such as `sets [old].csv` does not match itself as a pattern.
        if name == pattern or fnmatchcase(name, pattern):
            matches += _glob(entry, later_parts)
    return matches


def _glob_at_any_depth(folder: Path, parts: tuple[str, ...]) -> list[Path]:
    """Returns the matches in a folder and in all the folders below it. It follows no link, since one could loop."""
    matches = _glob(folder, parts or ("*",))
    for entry in visible_entries(folder):
        if not entry.is_symlink():
            matches += _glob(entry, ("**", *parts))
    return matches
