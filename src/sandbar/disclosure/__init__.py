"""The three-vessel rule: a figure of a confidential survey may be shown only if three vessels stand behind it.

A build first decides which descriptive figures may leave:

    subtraction.py      tests whether a figure, with those that have left, would give one of fewer than three vessels
    partition.py        groups the records that no figure tells apart, which keeps that test quick
    record.py           keeps what stands behind each figure that has left, in history.disclosures
    sums.py             reads the sets and animals, and says which sums each kind of figure gives away
    index_figures.py    puts the figures of a version to the record; survey_figures.py does so for a survey's tables
    clearing.py         runs those two in order of importance
    clearance.py        holds what passed, in history.clearances

published/, the report and the exports then read the warehouse through an Outlet, which applies those decisions:

    policy.yml          lists the tables and columns that may leave, and on what conditions
    facts.py            gives those conditions their facts; choices.py gives the rows that were cleared
    outlet.py           turns the policy into SQL
    versions.py         reads one version; groups.py chooses the sets and animals of its pictures
    folders.py          keeps whole series apart from ordinary output
"""

from sandbar.disclosure.folders import CONFIDENTIAL_MARK
from sandbar.disclosure.outlet import Outlet
from sandbar.disclosure.versions import Disclosed

__all__ = ["CONFIDENTIAL_MARK", "Disclosed", "Outlet"]
