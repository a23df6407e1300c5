"""Naming and removing spares: the hidden folders that hold an output's new and old files while it is replaced."""

import re
import shutil
import stat
from contextlib import suppress
from pathlib import Path

# This file marks a folder whose removal has begun, so that it is never put back as if it were whole.
DISCARDED = ".sandbar_discarded"


def spares_of(folder: Path, kind: str) -> dict[int, Path]:
    """Returns by number the folders that earlier runs left, such as `.published.old` (1) and `.published.2.old`."""
    if not folder.parent.is_dir():
        return {}
    spares = {}
    for entry in folder.parent.iterdir():
        match = re.fullmatch(rf"\.{re.escape(folder.name)}(?:\.(\d+))?\.{kind}", entry.name)
        if match:
            spares[int(match[1] or 1)] = entry
    return spares


def unused_spare(folder: Path, kind: str) -> Path:
    """Returns a path for the `new` or the `old` folder, numbered after any that could not be removed."""
    spares = spares_of(folder, kind)
    if not spares:
        return folder.with_name(f".{folder.name}.{kind}")
    return folder.with_name(f".{folder.name}.{max(spares) + 1}.{kind}")


def discard(spare: Path) -> None:
    """Removes as much of a folder as it can. What another program holds open is left for a later run."""
    with suppress(OSError):
        _allow_removal(spare)
        marker = spare / DISCARDED
        marker.touch()
        for entry in list(spare.iterdir()):
            if entry != marker:
                _remove_if_possible(entry)
        if list(spare.iterdir()) == [marker]:
            marker.unlink()
            spare.rmdir()


def _allow_removal(path: Path) -> None:
    """Makes all under a path writable. Windows does not remove a read-only file, nor Linux one in such a folder."""
    if path.is_symlink():
        return
    with suppress(OSError):
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
        if path.is_dir():
            for entry in path.iterdir():
                _allow_removal(entry)


def _remove_if_possible(entry: Path) -> None:
    if entry.is_dir() and not entry.is_symlink():
        shutil.rmtree(entry, ignore_errors=True)
    else:
        with suppress(OSError):
            entry.unlink()
