"""`sandbar query --format csv`, with its output opened as Python opens a redirected one on Windows."""

import codecs
import os
import shutil
from contextlib import redirect_stdout

import pytest

from sandbar import paths
from sandbar.cli import main

# cp1252 has the ô, and lacks the okina and the ā.
PLACES = "Côte Nord\nKāne\N{MODIFIER LETTER TURNED COMMA}ohe"
PLACES_AS_CSV = f'place\n"{PLACES}"\n'.encode()


@pytest.fixture
def query(tmp_path):
    warehouse = shutil.copy(paths.TEMPLATE, tmp_path / "warehouse.duckdb")

    def write(text, descriptor):
        with os.fdopen(descriptor, "w", encoding="cp1252", newline="\r\n") as output, redirect_stdout(output):
            assert main(["query", f"select '{text}' as place", "--format=csv", f"--warehouse={warehouse}"]) == 0

    return write


def appending_to(file):
    return os.open(file, os.O_WRONLY | os.O_CREAT | os.O_APPEND)


def test_a_pipe_gets_plain_utf_8(query):
    read_end, write_end = os.pipe()
    query(PLACES, write_end)
    with os.fdopen(read_end, "rb") as pipe:
        assert pipe.read() == PLACES_AS_CSV


def test_a_file_with_accents_starts_with_the_mark_that_excel_needs_and_has_no_other(query, tmp_path):
    file = tmp_path / "places.csv"
    query(PLACES, appending_to(file))
    query(PLACES, appending_to(file))
    assert file.read_bytes() == codecs.BOM_UTF8 + PLACES_AS_CSV + PLACES_AS_CSV


def test_a_file_without_accents_has_no_mark(query, tmp_path):
    file = tmp_path / "places.csv"
    query("South Bank", appending_to(file))
    assert file.read_bytes() == b"place\nSouth Bank\n"
