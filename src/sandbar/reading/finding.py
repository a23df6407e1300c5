"""Finding a table's files."""

from fnmatch import fnmatchcase
from pathlib import Path


def visible_entries(folder: Path) -> list[Path]:
    """Leaves out hidden files and the lock file of an open spreadsheet."""
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$", "__MACOSX")))


def matching_files(folder: Path, patterns: list[str]) -> list[Path]:
    """Files that match any glob, ignoring letter case."""
    found = {path for pattern in patterns for path in _glob(folder, Path(pattern.replace("\\", "/")).parts)}
    return sorted(path for path in found if path.is_file() and path.suffix.lower() not in (".yml", ".yaml"))


def _glob(at: Path, parts: tuple[str, ...]) -> list[Path]:
    if not parts:
        return [at]
    if not at.is_dir():
        return []
    part, rest = parts[0], parts[1:]
    if part == ".." or Path(part).anchor:
        return _glob(at / part, rest)
    entries = visible_entries(at)
    if part == "**":
        below = [path for entry in entries if not entry.is_symlink() for path in _glob(entry, parts)]
        return _glob(at, rest or ("*",)) + below
    wanted = part.casefold()
    matches = [entry for entry in entries if (name := entry.name.casefold()) == wanted or fnmatchcase(name, wanted)]
    return [path for entry in matches for path in _glob(entry, rest)]
