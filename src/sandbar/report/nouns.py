"""The plural and the article of a noun that a user chose, such as a survey's word for a set."""

import re

IRREGULAR_PLURALS = {"stratum": "strata", "datum": "data", "series": "series"}
# In a phrase such as `day at sea`, the noun that takes the plural is the one before the preposition.
PREPOSITION = re.compile(r"[ -](?:of|at|per|in|on|with|by)[ -]")
# These start with a vowel but not with its sound, or the other way round.
CONSONANT_SOUND = re.compile(r"uni|use|eu|one\b", re.IGNORECASE)
VOWEL_SOUND = re.compile(r"[aeiou]|hour", re.IGNORECASE)


def plural_of(noun: str) -> str:
    """Returns a plural such as `tows`, `passes`, `entries` or `days at sea`."""
    if preposition := PREPOSITION.search(noun):
        return plural_of(noun[: preposition.start()]) + noun[preposition.start() :]
    first_words, space, last_word = noun.rpartition(" ")
    if last_word in IRREGULAR_PLURALS:
        return f"{first_words}{space}{IRREGULAR_PLURALS[last_word]}"
    if noun.endswith(("s", "x", "z", "ch", "sh")):
        return f"{noun}es"
    if re.search(r"[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return f"{noun}s"


def with_article(noun: str) -> str:
    """Returns words such as `a tow` or `an operation`."""
    if VOWEL_SOUND.match(noun) and not CONSONANT_SOUND.match(noun):
        return f"an {noun}"
    return f"a {noun}"
