"""A verdict says which way an index goes, and how far it can be trusted.

The console, the report and the exports all take these words from here, so that they cannot disagree.

    stored.py    reads a version's verdict from the warehouse
    phrases.py   has a few words for each health check
    wording.py   puts a verdict into sentences
    console.py   lays out several verdicts as lines of text
"""
