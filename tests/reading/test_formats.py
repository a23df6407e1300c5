"""What is particular to SAS, R and Parquet files, and the limits on size."""

import datetime
import gzip
import io
import struct
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata

from sandbar.errors import InputError
from sandbar.pipeline.ingestion import opened_files
from sandbar.reading import files, limits, r_decoding
from sandbar.reading.grid import text_of
from sandbar.reading.header import HeaderSpec
from sandbar.reading.joined_table import JoinedTable
from sandbar.reading.layout_search import find_layouts


def rows_of(name, content):
    (grid,) = files.grids_of(name, content)
    return [[text_of(cell) for cell in row] for _, row in grid.rows()]


@pytest.mark.parametrize(
    ("sas_format", "text"),
    [
        *((name, "2") for name in ("TODFMT.", "DTYPE.", "DATEGRP.", "TIMEBIN2.", "MONYYGRP.", "BEST12.")),
        *((name, "1960-01-03") for name in ("DATE9.", "DDMMYYS10.", "E8601DA.", "WEEKDATX.", "YYMMDD10.")),
        *((name, "1960-01-01 00:00:02") for name in ("DATETIME22.3", "DTDATE9.", "E8601DT.")),
        *((name, "00:00:02") for name in ("TOD8.", "TIME.", "HHMM5.")),
    ],
)
def test_only_the_formats_of_sas_itself_make_dates_and_times(tmp_path, sas_format, text):
    pyreadstat.write_xport(pd.DataFrame({"X": [2.0]}), tmp_path / "a.xpt", variable_format={"X": sas_format})
    assert rows_of("a.xpt", (tmp_path / "a.xpt").read_bytes()) == [["X"], [text]]


def test_a_parquet_decimal_loses_the_zeros_of_its_type():
    file = io.BytesIO()
    pq.write_table(pa.table({"x": [Decimal("170.000"), Decimal("0.250")]}), file)
    assert rows_of("a.parquet", file.getvalue()) == [["x"], ["170"], ["0.25"]]


# These write R's serialization format by hand ("R Internals", section 1.8), for objects that rdata cannot write.
def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def r_strings(*texts):
    return integers(16, len(texts)) + b"".join(r_string(text) for text in texts)


def r_string(text):
    return integers(0x40009, len(text)) + text.encode()


def r_integers(*values):
    return integers(13, len(values), *values)


def r_list(*elements):
    return integers(19, len(elements)) + b"".join(elements)


def r_with_class(vector, r_class, **attributes):
    """Sets the flags that mark an object with attributes, and adds those as a list of pairs."""
    (r_type,) = struct.unpack(">i", vector[:4])
    pairs = {"class": r_strings(r_class), **attributes}
    written = b"".join(integers(0x402, 1) + r_string(name) + value for name, value in pairs.items())
    return integers(r_type | 0x300) + vector[4:] + written + integers(254)


def rds_of(**columns):
    frame = r_with_class(r_list(*columns.values()), "data.frame", names=r_strings(*columns))
    return b"X\n" + integers(2, 0x40000, 0x20300) + frame


def test_a_data_frame_may_end_in_a_list_column():
    content = rds_of(set=r_integers(1, 2, 3), notes=r_list(r_integers(7, 8), r_strings("torn"), r_integers()))
    specs = {"set_id": HeaderSpec([["set"]]), "notes": HeaderSpec([["notes"]])}
    (layout,) = find_layouts(files.grids_of("a.rds", content), "sets", specs, sheets=None)
    cells = JoinedTable(layout, [], specs).read(layout.positions, [], with_hashes=True)
    assert cells.columns["notes"][0].to_pylist() == ["7, 8", "torn", ""]


def test_the_64_bit_integers_of_r_are_not_read_as_doubles():
    counts = r_with_class(integers(14, 2) + struct.pack(">2q", 12, -(2**63)), "integer64")
    assert rows_of("a.rds", rds_of(count=counts)) == [["count"], ["12"], [""]]


@pytest.mark.parametrize("file_format", ["xdr", "ascii"])
def test_an_r_file_is_decoded_as_the_library_alone_would(tmp_path, file_format):
    texts = np.random.default_rng(1).choice(np.array(["Côte", "NA", "", None, "a b"], object), 50)
    frame = pd.DataFrame({"text": pd.Series(texts, dtype=object), "level": pd.Categorical(["a", "b"] * 25), "x": 0.5})
    rdata.write_rda(tmp_path / "a.rda", {"frame": frame}, file_format=file_format)
    expected = rdata.read_rda(tmp_path / "a.rda")["frame"].astype(object).fillna("").map(str)
    assert rows_of("a.rda", (tmp_path / "a.rda").read_bytes()) == [list(frame), *expected.to_numpy().tolist()]


def test_a_slow_decoding_shows_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(r_decoding, "SECONDS_BETWEEN_PROGRESS_LINES", 0)
    rows_of("a.rds", rds_of(x=r_strings("a")))
    assert "Decoding a.rds: " in capsys.readouterr().err


def test_a_file_is_decoded_once_for_all_its_tables(tmp_path):
    (tmp_path / "a.rds").write_bytes(rds_of(x=r_strings("a")))
    (member,) = opened_files.open_file(tmp_path / "a.rds").members
    assert member.grids(None)[0] is member.grids(None)[0]


def test_an_r_sequence_of_a_billion_rows_is_refused_before_it_is_made():
    symbols = [integers(2, 1) + r_string(name) for name in ("compact_intseq", "base")]
    kind = b"".join(symbols) + integers(2) + r_integers(13) + integers(254)
    sequence = integers(238) + kind + integers(14, 3) + struct.pack(">3d", 1e9, 1, 1) + integers(254)
    with pytest.raises(InputError, match="1,000,000,000 rows is over the limit of 50,000,000"):
        files.grids_of("a.rds", rds_of(x=sequence))


def test_the_limit_on_rows_holds_for_every_format(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    days = pd.DataFrame({"x": [datetime.date(2020, 1, 1)] * 4})
    contents = {
        "a.parquet": days.to_parquet(),
        "a.csv": days.to_csv(header=False).encode(),
        "a.rds": rds_of(x=r_integers(1, 2, 3, 4)),
        "b.rds": rds_of(x=r_strings(*"abcd")),
    }
    for name, content in contents.items():
        with pytest.raises(InputError, match="4 rows is over the limit of 3"):
            files.grids_of(name, content)


def test_the_limit_on_an_archive_counts_all_that_its_members_unpack_to(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in "abc":
            archive.writestr(f"{name}.csv.gz", gzip.compress(b"0" * 4000))
    with pytest.raises(InputError, match=r"over the limit of .* when unpacked"):
        next(files.members_of("all.zip", file.getvalue()))
