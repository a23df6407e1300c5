"""Real builds that start at a later stage leave what a whole build would."""

import pandas as pd
from building import made_up_settings, made_up_survey, write_survey

# These tell of the build itself, and so differ from one to the next.
TABLES_OF_THE_BUILD = ("meta_publication.parquet",)


def published_tables(place):
    files = [file for file in place.published.glob("*.parquet") if file.name not in TABLES_OF_THE_BUILD]
    tables = {file.name: pd.read_parquet(file) for file in files}
    return {name: sorted(table.to_csv(index=False).splitlines()) for name, table in tables.items()}


def test_a_whole_build_after_two_short_ones_finds_nothing_to_change(new_workplace):
    place = new_workplace()
    sets, catches = made_up_survey()
    settings = made_up_settings("shark")
    survey = write_survey(place.data / "survey", settings, sets=sets, catches=catches)
    place.sandbar("build", "--data", "data")

    settings["rules"]["soak"]["max"] = 65
    write_survey(survey, settings)
    output = place.sandbar("build", "--data", "data")
    assert "from the rules on" in output
    assert "Reading the files" not in output
    assert place.rows("select count(*) from analysis.sets") == [((sets["Soak"] <= 65).sum(),)]

    settings["indices"]["shark"]["model"] = "negative_binomial"
    write_survey(survey, settings)
    output = place.sandbar("build", "--data", "data")
    assert "from the fits on" in output
    assert "Great Expectations" not in output
    after_short_builds = published_tables(place)
    assert set(pd.read_csv(place.published / "current.csv")["version"]) == {3}

    place.build()
    assert published_tables(place) == after_short_builds
