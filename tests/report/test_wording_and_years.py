"""Small parts of the paper that need no warehouse."""

import pytest

from sandbar.report.figures.base_map import longitude_label
from sandbar.report.nouns import plural_of, with_article
from sandbar.report.term_names import TermNames
from sandbar.report.years import years_of_line
from sandbar.stats.method import Factor
from sandbar.verdict.phrases import phrase_with_factors


@pytest.mark.parametrize(
    ("sampled", "breaks"),
    [
        ([2003, 2004, 2005, 2007, 2009, 2011, 2013], []),
        ([2001, 2003, 2005, 2009, 2011], [2006, 2007, 2008]),
        ([1995, 1996, 1997, 1999, 2000], [1998]),
        ([2001, 2003], [2002]),
        ([], []),
    ],
)
def test_a_line_breaks_only_where_a_survey_was_missed(sampled, breaks):
    assert years_of_line(sampled) == sorted(sampled + breaks)


def test_longitudes_are_west_or_east_on_both_sides_of_the_180th_meridian():
    assert [longitude_label(degrees) for degrees in (-80.5, 170, 180, 190)] == ["80.5°W", "170°E", "180°", "170°W"]


def test_a_factor_that_is_confounded_with_year_is_named_unless_its_message_is_withheld():
    names = TermNames({"hook": Factor(description="hook type")})
    message = "Factors of which year explains over 80%: hook (91%)."
    assert phrase_with_factors("confounded_with_year", message, names.name).startswith("the effect of hook type could")
    confidential = "A factor could hardly be told from year: hook, bait."
    assert "effect of hook type and bait could" in phrase_with_factors("confounded_with_year", confidential, names.name)
    assert phrase_with_factors("confounded_with_year", None, names.name).startswith("a factor could")


def test_an_interaction_in_a_message_is_put_into_words_and_a_sets_key_is_not():
    names = TermNames({"hook": Factor(description="hook type")})
    assert names.put_into("year:hook, set tows:494") == "year \N{MULTIPLICATION SIGN} hook type, set tows:494"


@pytest.mark.parametrize(
    ("one", "several"),
    [
        ("a tow", "tows"),
        ("a pass", "passes"),
        ("an entry", "entries"),
        ("a survey day", "survey days"),
        ("a day at sea", "days at sea"),
        ("an hour of fishing", "hours of fishing"),
        ("a unit", "units"),
    ],
)
def test_a_surveys_own_word_for_a_set_gets_its_article_and_its_plural(one, several):
    noun = one.split(" ", 1)[1]
    assert with_article(noun) == one
    assert plural_of(noun) == several
