"""An export is written aside and then moved into place, so that one that fails leaves the last good files."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from sandbar.errors import SandbarError


def write_all_or_none(folder: Path, write: Callable[[Path], list[Path]]) -> list[Path]:
    """Calls `write` on a scratch folder, moves the files that it returns into `folder`, and returns their new paths.

    The folder itself is not replaced, because it may hold other exports and the user's own files.
    """
    with tempfile.TemporaryDirectory(prefix=".export-", dir=folder, ignore_cleanup_errors=True) as scratch:
        new_files = write(Path(scratch))
        old_folder = Path(scratch) / "old"
        old_folder.mkdir()
        _move_into_place(new_files, folder, old_folder)
    return [folder / file.name for file in new_files]


def _move_into_place(new_files: list[Path], folder: Path, old_folder: Path) -> None:
    """Moves each old file aside and the new one in. If any move fails, as for a file open in Excel, all are undone."""
    moves = []
    for new_file in new_files:
        target = folder / new_file.name
        if target.is_dir():
            raise SandbarError(f"{target} is a folder, and a file of that name is needed. Move it away.")
        if target.exists():
            moves.append((target, old_folder / target.name))
        moves.append((new_file, target))

    done = []
    try:
        for source, destination in moves:
            source.replace(destination)
            done.append((source, destination))
    except OSError as error:
        raise SandbarError(
            f"{folder / source.name} cannot be replaced ({error.strerror}). Close the program that has it open. "
            "The last export is as it was."
        ) from None
    finally:
        if len(done) < len(moves):
            for first_place, moved_to in reversed(done):
                moved_to.replace(first_place)
