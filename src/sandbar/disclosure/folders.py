"""Whole series and ordinary output never share a folder, since whoever is sent a folder gets all that is in it."""

from pathlib import Path

from sandbar.errors import SandbarError

# The word on every page and file for which the rule was lifted.
CONFIDENTIAL_MARK = "CONFIDENTIAL"

MARKER_FILE = f"{CONFIDENTIAL_MARK}.txt"
MARKER_TEXT = (
    f"{CONFIDENTIAL_MARK}: this folder holds figures from fewer than three vessels. It is for the assessment team.\n"
)

# An earlier release wrote no marker, so its whole series are known by what these files hold.
_SIGNS_OF_WHOLE_SERIES = {
    "ss3_indices.dat": f"# {CONFIDENTIAL_MARK}:",
    "jabba_cpue.csv": f"_{CONFIDENTIAL_MARK}",
    "estimates.csv": f",{CONFIDENTIAL_MARK}",
    "*.html": f"{CONFIDENTIAL_MARK}. This includes",
}


def output_folder(named: Path | None, default: str, is_whole: bool) -> Path:
    """Makes and returns the folder for a report or an export. `named` is that of --out, if it was given."""
    folder = named or Path(default)
    if not is_whole:
        if _holds_whole_series(folder):
            raise SandbarError(
                f"{folder} holds whole series of a confidential survey, written with --include-withheld. "
                "Name another folder with --out, or move those files away."
            )
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    if named is None or not _is_free_for_whole_series(folder):
        beside = folder.resolve()
        folder = beside.with_name(f"{beside.name}_confidential")
        if not _is_free_for_whole_series(folder):
            raise SandbarError(f"{folder} holds other files, and whole series need a folder of their own. Use --out.")
        print(f"Whole series go to a folder of their own: {folder}")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER_FILE).write_text(MARKER_TEXT, encoding="utf-8")
    return folder


def _is_free_for_whole_series(folder: Path) -> bool:
    return not any(folder.glob("*")) or _holds_whole_series(folder)


def _holds_whole_series(folder: Path) -> bool:
    if (folder / MARKER_FILE).is_file():
        return True
    for pattern, sign in _SIGNS_OF_WHOLE_SERIES.items():
        if any(sign.encode() in file.read_bytes() for file in folder.glob(pattern) if file.is_file()):
            return True
    return False
