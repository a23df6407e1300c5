"""Releases and purges over a run of builds, on made-up data."""

import io
import os
import shutil
import signal
import subprocess
import sys
import tarfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from building import ENVIRONMENT, Workplace, made_up_settings, made_up_survey, write_survey

from sandbar import warehouse
from sandbar.cli.main import main
from sandbar.disclosure import Outlet
from sandbar.report.authored.quotations import Quoter
from sandbar.report.data import ReportData
from sandbar.report.paper import sections_of
from sandbar.report.prose.citing import Citer
from sandbar.warehouse.versions import choose_versions

FORMATS = ("csv", "xlsx", "ss3", "jabba")
# These words are in the files of only the survey that was loaded by mistake.
TRACES = ("Wrongarea", "wrongset", "wrongboat", "wrongfile", "oops")

EVERY_VERSION = "select md5(to_json(versions)) from history.versions order by 1"

KILLED_STEPS = ("publishing", "swap", "replace")
# This script dies just before the step that its argument names.
KILLED_PURGE = """
import os, pathlib, signal, sys
from sandbar.cli import purge
from sandbar.cli.main import main
from sandbar.output import folders

def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)

owner, name = {
    "publishing": (purge, "purge_published"), "swap": (folders, "_swap"), "replace": (pathlib.Path, "replace")
}[sys.argv[1]]
setattr(owner, name, die)
main(["purge", "oops", "--yes"])
"""


def save(place, name, seed, *, last_year=2008, cm=100, title="First title", confidential=False):
    sets, catches = made_up_survey(seed)
    sets["Vessel"] = "boat-" + (sets["Set"] % 6).astype(str)
    sets = sets[[day.year <= last_year for day in sets["Date"]]]
    catches = catches[catches["Set"].isin(sets["Set"])]
    lengths = catches.loc[catches.index.repeat(catches["Count"])].assign(Length=lambda rows: cm + rows["Set"] % 7)
    settings = made_up_settings(name) | {"confidential": confidential}
    settings["sets"]["attributes"]["vessel"] = "Vessel"
    settings["lengths"] = {"files": "lengths*", "columns": {"set_id": "Set", "species": "Species", "length": "Length"}}
    settings["indices"][name] |= {"title": title, "selection": "none"}
    folder = write_survey(place.data / name, settings, sets=sets, catches=catches, lengths=lengths)
    (folder / "paper.md").write_text("# Discussion\n\nI used {{ n_sets }} sets, to {{ last_year }}.", encoding="utf-8")


def save_mistake(place):
    sets, catches = made_up_survey(9)
    sets = sets.assign(Set="wrongset" + sets["Set"].astype(str), Area="Wrongarea " + sets["Area"], Vessel="wrongboat")
    catches = catches.assign(Set="wrongset" + catches["Set"].astype(str))
    settings = made_up_settings("oops")
    settings["sets"]["attributes"]["vessel"] = "Vessel"
    write_survey(place.data / "oops", settings, sets_wrongfile=sets, catches=catches)


def exports(place, folder, *arguments):
    for kind in FORMATS:
        place.sandbar("export", *arguments, "--format", kind, "--out", folder)
    return {file.name: file.read_bytes() for file in (place.folder / folder).iterdir()}


def published(place, table):
    return pd.read_parquet(place.published / f"indices_{table}.parquet")


def published_versions(place):
    return sorted(published(place, "versions")[["index_id", "version"]].itertuples(index=False, name=None))


def traces_in(place):
    """Looks in the files' bytes, where deleted rows would linger, and in their tables, which may be compressed."""
    found = set()
    for file in [*place.folder.glob("warehouse.duckdb*"), *place.published.iterdir()]:
        text = file.read_bytes().decode("latin-1")
        if file.suffix == ".parquet":
            text += pd.read_parquet(file).to_csv()
        if file.suffix == ".duckdb":
            with duckdb.connect(file, read_only=True) as connection:
                for (table,) in connection.sql(
                    "select schema_name || '.' || table_name from duckdb_tables()"
                ).fetchall():
                    text += repr(connection.execute("from query_table(?)", [table]).fetchall())
        found |= {(file.name, trace) for trace in TRACES if trace in text}
    return found


@pytest.fixture(scope="module")
def place(new_workplace):
    """The first build and its release, and then a build in which all that surrounds the released versions changes."""
    place = new_workplace()
    save(place, "edited", 1)
    save(place, "secret", 2, last_year=2007, confidential=True)
    save(place, "retired", 3)
    save(place, "marked", 4)
    (place.data / "combined.yml").write_text(
        "both: {title: First combination, members: [edited, secret]}", encoding="utf-8"
    )
    place.build()
    place.released = place.sandbar("release", "sedar1", "both", "retired")
    place.sandbar("release", "before_mark", "marked")
    place.listed = published(place, "releases")
    place.before = exports(place, "before", "--release", "sedar1", "edited", "secret", "retired", "both")

    save(place, "edited", 1, cm=150, title="Second title")
    save(place, "secret", 2, confidential=True, title="Second title")
    save(place, "marked", 4, confidential=True)
    shutil.rmtree(place.data / "retired")
    save_mistake(place)
    (place.data / "combined.yml").write_text(
        "both: {title: Second combination, members: [edited, secret]}", encoding="utf-8"
    )
    place.build()
    return place


def test_a_release_takes_a_combinations_members_with_it_and_is_published_at_once(place):
    assert "secret version 1" in place.released
    assert sorted(place.listed.query("release == 'sedar1'")["index_id"]) == ["both", "edited", "retired", "secret"]
    assert place.listed["is_current"].all()


def test_a_release_exports_the_same_bytes_after_a_later_build(place):
    after = exports(place, "after", "edited@sedar1", "secret@sedar1", "retired@sedar1", "both@sedar1")
    assert after.keys() >= {"indices.xlsx", "ss3_lengths.dat", "combined.csv", "trends.csv", "stations.csv"}
    assert [name for name in after if after[name] != place.before[name]] == []
    assert b"\n100 105 " in after["ss3_lengths.dat"].replace(b"105\n", b"105 ")
    assert b"First title" in after["summary.csv"]


def test_a_version_whose_lengths_were_edited_says_so_in_its_heading(place):
    place.sandbar("export", "edited@1", "--format", "ss3")
    text = (place.folder / "export" / "ss3_lengths.dat").read_text(encoding="utf-8")
    assert "\n150 155\n" in text
    assert "lengths of revision 2" in text


def test_the_report_of_a_release_has_its_words(place):
    place.sandbar("report", "--release", "sedar1", "edited", "both")
    assert "First title" in (place.folder / "report" / "edited@sedar1.html").read_text(encoding="utf-8")
    assert "First combination" in (place.folder / "report" / "index.html").read_text(encoding="utf-8")


def test_an_authors_section_survives_a_build_with_new_data_and_its_figures_move(place):
    discussions = []
    with warehouse.connect(place.warehouse) as connection:
        for version in choose_versions(connection, ["secret@1", "secret"]):
            data = ReportData(Outlet(connection), version)
            sections = sections_of(data, Citer([]), Quoter(data, Citer([])))
            discussions += [section.paragraphs for section in sections if section.title == "Discussion"]
    # Each year has 30 sets.
    assert discussions == [["I used 210 sets, to 2007."], ["I used 240 sets, to 2008."]]


def test_a_release_can_be_named_wherever_a_version_can(place):
    assert "Sets: 30 added" in place.sandbar("diff", "secret", "sedar1", "2")
    assert "secret@sedar1" in place.sandbar("compare", "secret@sedar1", "secret")
    assert "nearest is 'sedar1'" in place.sandbar("compare", "secret@sedr1", "secret", succeeds=False)
    assert "has no version of oops" in place.sandbar("export", "oops@sedar1", "--format", "csv", succeeds=False)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["SEDAR1"], "never moved"),
        (["2026"], "a version's number"),
        (["a/b"], "cannot be"),
        (["x", "secret@1"], "current"),
    ],
)
def test_a_name_is_never_moved_and_never_mistaken(place, arguments, complaint):
    before = place.warehouse.read_bytes()
    assert complaint in place.sandbar("release", *arguments, succeeds=False)
    assert place.warehouse.read_bytes() == before


def test_the_rule_outranks_a_release_that_was_made_while_the_survey_was_open(place):
    output = place.sandbar("export", "--release", "before_mark", "--format", "csv", "--out", "marked")
    assert "has become confidential" in output
    assert pd.read_csv(place.folder / "marked" / "length_summary.csv")["max_length_cm"].isna().all()


def test_released_versions_stay_published_and_is_current_counts_each_thing_once(place):
    expected = [("edited", 1), ("marked", 1), ("marked", 2), ("oops", 1), ("retired", 1)]
    expected += [("secret", 1), ("secret", 2)]
    assert published_versions(place) == expected
    current = {("edited", 1), ("marked", 2), ("oops", 1), ("secret", 2), ("both", 2)}
    for file in place.published.glob("*.parquet"):
        rows = pd.read_parquet(file)
        if "version" in rows:
            keys = zip(rows.get("combination_id", rows.get("index_id")), rows["version"], strict=True)
            assert list(rows["is_current"]) == [key in current for key in keys], file.name
    assert len(published(place, "year_changes").query("is_current and index_id == 'secret'")) == 8


@pytest.mark.parametrize("answer", ["", "n\n"])
def test_a_purge_shows_what_it_will_remove_and_does_nothing_without_a_yes(place, answer, monkeypatch, capsys):
    before = place.warehouse.read_bytes()
    monkeypatch.setattr(sys, "stdin", io.StringIO(answer))
    assert main(["purge", "oops", "--warehouse", str(place.warehouse)]) == 1
    output = capsys.readouterr()
    assert "oops version 1" in output.out
    assert "Nothing was purged" in output.err
    assert place.warehouse.read_bytes() == before


@pytest.fixture(scope="module")
def interrupted(place, copy_of):
    """A copy in which a purge has been killed at each of its steps. On Windows, which has no SIGKILL, none has."""
    copy = copy_of(place)
    copy.after_each_kill = {}
    if os.name == "nt":
        return copy
    for step in KILLED_STEPS:
        killed = subprocess.run([sys.executable, "-c", KILLED_PURGE, step], cwd=copy.folder, env=ENVIRONMENT)
        copy.after_each_kill[step] = {
            "exit status": killed.returncode,
            "versions": copy.rows(EVERY_VERSION),
            "purges": copy.rows("from history.purges"),
            "is published": ("oops", 1) in published_versions(copy),
        }
    return copy


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_a_killed_purge_leaves_the_warehouse_whole(place, interrupted):
    for step in KILLED_STEPS:
        assert interrupted.after_each_kill[step] == {
            "exit status": -signal.SIGKILL,
            "versions": place.rows(EVERY_VERSION),
            "purges": [],
            "is published": step != "replace",
        }


def test_a_purge_leaves_nothing_of_a_survey_and_all_of_the_others(place, interrupted, copy_of):
    exported_at_release = place.before
    place = copy_of(interrupted)
    described = "select count(*), count(comment) from duckdb_columns() where not internal and table_name <> 'oops_sets'"
    others = "select md5(to_json(versions)) from history.versions where index_id <> 'oops' order by 1"
    before = place.rows(described), place.rows(others), place.rows(described, place.published / "indices.duckdb")
    assert {trace for _, trace in traces_in(place)} == set(TRACES)
    (place.published / "notes.txt").write_text("mine", encoding="utf-8")

    place.sandbar("purge", "oops", "--yes")
    assert traces_in(place) == set()
    assert not list(place.folder.glob(".sandbar/purge")) + list(place.folder.glob(".published*"))
    assert before == (
        place.rows(described),
        place.rows(others),
        place.rows(described, place.published / "indices.duckdb"),
    )
    assert (place.published / "notes.txt").read_text(encoding="utf-8") == "mine"
    assert exports(place, "purged", "--release", "sedar1", "edited", "secret", "retired", "both") == exported_at_release


def test_a_released_version_is_purged_only_by_force_and_takes_its_combination_with_it(place, copy_of):
    place = copy_of(place)
    output = place.sandbar("purge", "secret@1", "--yes", succeeds=False)
    assert "both version 1, a combination, released in sedar1" in output
    assert ("secret", 1) in published_versions(place)

    place.sandbar("purge", "secret@sedar1", "--yes", "--force")
    assert ("secret", 1) not in published_versions(place)
    assert set(published(place, "combined")["version"]) == {2}
    assert place.rows("select version, previous_version from indices.versions where index_id = 'secret'") == [(2, None)]
    assert "has lost 2 versions" in place.sandbar("export", "--release", "sedar1", "--format", "csv")


def test_no_number_or_name_is_used_again_and_what_had_left_still_counts(place, copy_of):
    place = copy_of(place)
    place.sandbar("purge", "oops", "--yes")
    place.sandbar("purge", "secret@sedar1", "--yes", "--force")
    place.sandbar("purge", "secret", "--yes")
    place.sandbar("purge", "marked", "--yes", "--force")
    assert "never moved" in place.sandbar("release", "before_mark", succeeds=False)

    # One vessel's first set is gone, so that 2001 differs by that from the year in the purged versions.
    sets = pd.read_csv(place.data / "secret" / "sets.csv")
    sets.assign(Soak=sets["Soak"].mask(sets["Set"] == 1, 999)).to_csv(place.data / "secret" / "sets.csv", index=False)
    place.build()
    assert published_versions(place) == [("edited", 1), ("marked", 3), ("oops", 2), ("retired", 1), ("secret", 3)]
    assert set(published(place, "combined")["version"]) == {3}
    years = published(place, "estimates").query("index_id == 'secret'")
    assert list(years.loc[years["n"].isna(), "year"]) == [2001]


@pytest.mark.parametrize(("format_version", "index_id"), [(1, "shark"), (2, "classic")])
def test_a_warehouse_of_an_earlier_format_can_be_released_and_purged_before_any_build(
    format_version, index_id, tmp_path
):
    with tarfile.open(Path(__file__).parent / "released" / f"format_{format_version}_synthetic.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    place = Workplace(tmp_path)
    estimates = f"select year, estimate from indices.estimates where index_id = '{index_id}' and version = 2"
    before = place.rows(estimates)

    place.sandbar("release", "kept", index_id)
    place.sandbar("purge", f"{index_id}@1", "--yes")
    assert place.rows(f"select version from indices.versions where index_id = '{index_id}'") == [(2,)]
    assert place.rows(estimates) == before
    place.sandbar("export", "--release", "kept", "--format", "csv")
    exported = pd.read_csv(place.folder / "export" / "estimates.csv")
    assert list(exported["estimate"]) == pytest.approx([estimate for _, estimate in before])
