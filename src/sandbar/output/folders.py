"""Replacing an output folder whole, so that a reader never finds it half written."""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sandbar.errors import SandbarError

CONTENTS = ".sandbar_contents"


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yields an empty folder, which takes the place of `folder` if the block ends without an error."""
    folder = folder.resolve()
    fresh, retired = (folder.with_name(f".{folder.name}.{suffix}") for suffix in ("new", "old"))
    if folder.exists() and not folder.is_dir():
        raise SandbarError(f"{folder} is a file, and a folder of that name is needed. Move it away.")
    if retired.exists() and not folder.exists():
        retired.rename(folder)
    for leftover in (fresh, retired):
        shutil.rmtree(leftover, ignore_errors=True)
    fresh.mkdir(parents=True)
    try:
        yield fresh
        (fresh / CONTENTS).write_text("\n".join(sorted(os.listdir(fresh))), encoding="utf-8")  # noqa: PTH208
        if folder.exists():
            _keep_users_files(folder, fresh)
            _swap(fresh, folder, retired)
        else:
            fresh.rename(folder)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)
    shutil.rmtree(retired, ignore_errors=True)


def _keep_users_files(folder: Path, fresh: Path) -> None:
    listing = folder / CONTENTS
    ours = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    for entry in folder.iterdir():
        # A reader's write-ahead log belongs to the database that is being replaced.
        if entry.name.removesuffix(".wal") in ours or (fresh / entry.name.removesuffix(".wal")).exists():
            continue
        if entry.is_dir() and not entry.is_symlink():
            shutil.copytree(entry, fresh / entry.name, symlinks=True)
        else:
            shutil.copy2(entry, fresh / entry.name, follow_symlinks=False)
    shutil.copymode(folder, fresh)


def _swap(fresh: Path, folder: Path, retired: Path) -> None:
    if _exchange(fresh, folder):
        return
    try:
        folder.rename(retired)
    except OSError as error:
        raise SandbarError(
            f"{folder} cannot be replaced ({error.strerror}). Close the program that has a file open there."
        ) from None
    fresh.rename(folder)


def _exchange(one: Path, other: Path) -> bool:
    """Swaps two folders in one step, where the system can. Python has no call of its own for this."""
    if sys.platform != "linux":
        return False
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    at_cwd, exchange = -100, 2
    return renameat2 is not None and renameat2(at_cwd, bytes(one), at_cwd, bytes(other), exchange) == 0
