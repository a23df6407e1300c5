"""An opened file is read, unpacked and decoded once, however many input tables are in it."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from sandbar.reading.files import grids_of, members_of, read_file
from sandbar.reading.grid import Grid


class OpenedMember:
    """This is a member of an archive, or the whole of any other file."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        self._content = content
        self._grids_by_code_page: dict[str | None, list[Grid]] = {}

    def grids(self, code_page: str | None) -> list[Grid]:
        if code_page not in self._grids_by_code_page:
            self._grids_by_code_page[code_page] = grids_of(self.name, self._content, code_page)
        return self._grids_by_code_page[code_page]


class OpenedFile(NamedTuple):
    sha256: str
    members: list[OpenedMember]


def open_file(path: Path) -> OpenedFile:
    content = read_file(path)
    members = [OpenedMember(member.name or path.name, member.content) for member in members_of(path.name, content)]
    return OpenedFile(hashlib.sha256(content).hexdigest(), members)
