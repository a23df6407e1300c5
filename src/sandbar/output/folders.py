"""Replacing an output folder whole, so that a reader never finds it half written."""

import ctypes
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sandbar.errors import SandbarError
from sandbar.output.spare_folders import DISCARDED, discard, spares_of, unused_spare

# This file lists what Sandbar wrote in a folder. Anything else there is the user's, and is kept.
CONTENTS = ".sandbar_contents"

# On Windows a virus scanner or an indexer opens each new file for a moment, and its folder cannot be renamed meanwhile.
SECONDS_BEFORE_EACH_RETRY = (0.1, 0.2, 0.4, 0.8, 1.5, 2.0)

# Arguments of Linux's renameat2(2): paths start from the working folder, and the two trade places.
AT_FDCWD = -100
RENAME_EXCHANGE = 2


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yields an empty folder, which takes the place of `folder` if the block ends without an error."""
    folder = folder.resolve()
    if folder.exists() and not folder.is_dir():
        raise SandbarError(f"{folder} is a file, and a folder of that name is needed. Move it away.")
    _recover_from_interruption(folder)

    new_folder = unused_spare(folder, "new")
    old_folder = unused_spare(folder, "old")
    new_folder.mkdir(parents=True)
    try:
        yield new_folder
        _list_contents(new_folder)
        if folder.exists():
            _copy_user_files(folder, new_folder)
        _swap(folder, new_folder, old_folder)
    finally:
        discard(new_folder)
    discard(old_folder)


def _recover_from_interruption(folder: Path) -> None:
    """Puts back a folder that an earlier run had moved aside, and removes whatever else that run left."""
    old_folders = spares_of(folder, "old")
    if old_folders and not folder.exists():
        latest = old_folders[max(old_folders)]
        if not (latest / DISCARDED).exists():
            _put_back(latest, folder)
    for spare in [*spares_of(folder, "new").values(), *spares_of(folder, "old").values()]:
        discard(spare)


def _list_contents(folder: Path) -> None:
    names = sorted(entry.name for entry in folder.iterdir())
    (folder / CONTENTS).write_text("\n".join(names), encoding="utf-8")


def _copy_user_files(folder: Path, new_folder: Path) -> None:
    """Copies into the new folder whatever Sandbar neither wrote last time nor has written now."""
    written_last_time = []
    if (folder / CONTENTS).exists():
        written_last_time = (folder / CONTENTS).read_text(encoding="utf-8").splitlines()

    for entry in folder.iterdir():
        # A reader's write-ahead log belongs to the database that is being replaced.
        name = entry.name.removesuffix(".wal")
        if name in written_last_time or (new_folder / name).exists():
            continue
        if entry.is_dir() and not entry.is_symlink():
            shutil.copytree(entry, new_folder / entry.name, symlinks=True)
        else:
            shutil.copy2(entry, new_folder / entry.name, follow_symlinks=False)
    shutil.copymode(folder, new_folder)


def _swap(folder: Path, new_folder: Path, old_folder: Path) -> None:
    """Puts the new folder in place: in one step where the system can, and otherwise by two renames."""
    if _exchange(new_folder, folder):
        return
    try:
        if folder.exists():
            _rename(folder, old_folder)
    except OSError as error:
        raise SandbarError(
            f"{folder} cannot be replaced ({error.strerror}). Close the program that has a file open there."
        ) from None
    try:
        _rename(new_folder, folder)
    except OSError as error:
        if old_folder.exists():
            _put_back(old_folder, folder)
        raise SandbarError(
            f"{folder} cannot be replaced ({error.strerror}), and is as it was. A virus scanner or a program that "
            "syncs the folder may be holding the new files. Run the command again."
        ) from None


def _put_back(old_folder: Path, folder: Path) -> None:
    try:
        _rename(old_folder, folder)
    except OSError as error:
        raise SandbarError(
            f"{folder} was moved to {old_folder.name} and cannot be moved back ({error.strerror}). Nothing in it is "
            "lost. Close the program that has a file open there, and run the command again."
        ) from None


def _rename(source: Path, target: Path) -> None:
    """Renames a folder, and tries again for a few seconds if the system refuses."""
    for seconds in SECONDS_BEFORE_EACH_RETRY:
        try:
            source.rename(target)
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    source.rename(target)


def _exchange(first: Path, second: Path) -> bool:
    """Swaps two folders in one step, and returns whether that worked. Python has no call of its own for this."""
    if sys.platform != "linux":
        return False
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    if renameat2 is None:
        return False
    status = renameat2(AT_FDCWD, bytes(first), AT_FDCWD, bytes(second), RENAME_EXCHANGE)
    return status == 0
