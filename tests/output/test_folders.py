"""Replacing a folder as on Windows: by two renames, which another program's open file can make fail."""

import errno
import os
import stat
from pathlib import Path

import pytest

from sandbar.errors import SandbarError
from sandbar.output import folders

ALWAYS = 1000


@pytest.fixture
def published(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    monkeypatch.setattr(folders, "SECONDS_BEFORE_EACH_RETRY", (0, 0, 0))
    folder = tmp_path / "published"
    publish(folder, "first")
    (folder / "notes").write_bytes(b"mine")
    return folder


def publish(folder, text):
    with folders.replacing(folder) as new_folder:
        (new_folder / "table").write_text(text, encoding="utf-8")


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir() if path.name != folders.CONTENTS}


def names_beside(folder):
    return sorted(path.name for path in folder.parent.iterdir())


def refuse_renames(patch, names, n_times):
    rename = Path.rename
    refused = []

    def rename_or_refuse(source, target):
        if source.name in names and len(refused) < n_times:
            refused.append(source)
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(source, target)

    patch.setattr(Path, "rename", rename_or_refuse)


def refuse_removals(patch, name):
    unlink = Path.unlink

    def unlink_or_refuse(path):
        if path.name == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        unlink(path)

    patch.setattr(Path, "unlink", unlink_or_refuse)


@pytest.mark.parametrize("locked", ["published", ".published.new"])
def test_a_short_lock_is_waited_out(published, monkeypatch, locked):
    refuse_renames(monkeypatch, [locked], n_times=3)
    publish(published, "second")
    assert contents(published) == {"table": "second", "notes": "mine"}
    assert names_beside(published) == ["published"]


@pytest.mark.parametrize("locked", ["published", ".published.new"])
def test_a_lasting_lock_leaves_the_folder_as_it_was(published, monkeypatch, locked):
    refuse_renames(monkeypatch, [locked], ALWAYS)
    with pytest.raises(SandbarError, match=r"cannot be replaced \(Access is denied\)"):
        publish(published, "second")
    assert contents(published) == {"table": "first", "notes": "mine"}
    assert names_beside(published) == ["published"]


def test_a_folder_that_cannot_be_put_back_is_kept_until_it_can(published, monkeypatch):
    with monkeypatch.context() as patch:
        refuse_renames(patch, [".published.new", ".published.old"], ALWAYS)
        for _ in range(2):
            with pytest.raises(SandbarError, match=r"was moved to \.published\.old"):
                publish(published, "second")
    publish(published, "third")
    assert contents(published) == {"table": "third", "notes": "mine"}
    assert names_beside(published) == ["published"]


def test_folders_that_cannot_be_removed_block_nothing_and_go_once_they_can(published, monkeypatch):
    with monkeypatch.context() as patch:
        refuse_removals(patch, "table")
        with pytest.raises(ZeroDivisionError), folders.replacing(published) as new_folder:
            (new_folder / "table").touch()
            raise ZeroDivisionError
        publish(published, "second")
        publish(published, "third")
    assert contents(published) == {"table": "third", "notes": "mine"}
    assert names_beside(published) == [".published.2.old", ".published.new", ".published.old", "published"]
    publish(published, "fourth")
    assert names_beside(published) == ["published"]


def test_a_half_removed_folder_is_never_put_back(published, monkeypatch):
    refuse_removals(monkeypatch, "table")
    publish(published, "second")
    published.rename(published.with_name("archived"))
    with folders.replacing(published) as new_folder:
        (new_folder / "other").touch()
    assert contents(published) == {"other": ""}


def test_a_users_read_only_file_is_kept_so_and_leaves_no_folder_behind(published):
    (published / "notes").chmod(stat.S_IRUSR)
    publish(published, "second")
    assert not (published / "notes").stat().st_mode & stat.S_IWUSR
    assert names_beside(published) == ["published"]


@pytest.mark.skipif(os.name == "nt", reason="a symbolic link needs an administrator")
def test_what_a_users_link_points_at_is_left_alone(published, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    (elsewhere / "archive").touch(mode=stat.S_IRUSR)
    (published / "link").symlink_to(elsewhere)
    publish(published, "second")
    assert stat.S_IMODE((published / "link" / "archive").stat().st_mode) == stat.S_IRUSR
