"""One synthetic survey, laid out as different programs would keep it.

Each layout comes with the answers that its draft should ask for, and no others. With those filled in, the draft
must give the sets and the mean CPUE that are worked out here with pandas.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

rng = np.random.default_rng(7)
N_SETS = 48
number = np.arange(N_SETS)
year = 2019 + number // 16
# Two vessels fish on the same days, and each numbers its sets of the day from 1.
SETS = pd.DataFrame(
    {
        "id": 101 + number,
        "year": year,
        "date": [f"{year[n]}-06-{13 + n % 16 // 4}" for n in number],
        "vessel": np.where(number % 4 < 2, "Petrel", "Skua"),
        "set_of_day": 1 + number % 2,
        "trip": 1 + number // 4,
        "station": 1 + number % 16,
        "effort": (year - 2018) * rng.integers(2, 6, N_SETS),
        "temperature": rng.uniform(8, 20, N_SETS).round(1),
        "dogfish": rng.poisson(4, N_SETS) * (number % 5 > 0),
        "skate": 1 + rng.poisson(1, N_SETS),
        "ray": rng.poisson(0.5, N_SETS),
    }
)
SPECIES = ["dogfish", "skate", "ray"]
WITH_ZEROS = SETS.melt(SETS.columns.difference(SPECIES), SPECIES, "species", "n").sort_values("id", kind="stable")
WITH_ZEROS = WITH_ZEROS.assign(kg=WITH_ZEROS["n"] * 1.25, row=np.arange(1, len(WITH_ZEROS) + 1))
CATCHES = WITH_ZEROS[WITH_ZEROS["n"] > 0]
ANIMALS = CATCHES.loc[CATCHES.index.repeat(CATCHES["n"])]
ANIMALS = ANIMALS.assign(length=rng.integers(50, 90, len(ANIMALS)), row=np.arange(1, len(ANIMALS) + 1))

PER_SET = SETS["dogfish"]
PER_EFFORT = SETS["dogfish"] / SETS["effort"]


@dataclass
class Layout:
    files: dict[str, pd.DataFrame]
    # This is the CPUE of dogfish in each set.
    cpue: pd.Series
    # These replace the draft's ANSWERs, in their order.
    answers: list[str]


LAYOUTS: dict[str, Layout] = {}


def layout(name, cpue, *answers, **files):
    LAYOUTS[name] = Layout(files, cpue, list(answers))


def table(frame, **headers):
    """Takes columns of the survey under a program's own headers."""
    return frame[list(headers)].rename(columns=headers)


PLAIN_SETS = table(SETS, id="Set", date="Date")
PLAIN_CATCHES = table(CATCHES, id="Set", species="Species", n="Count")

# The effort.
layout("plain", PER_SET, "dogfish", sets=PLAIN_SETS.assign(Temp=SETS["temperature"]), catch=PLAIN_CATCHES)
layout("effort", PER_EFFORT, "dogfish", sets=PLAIN_SETS.assign(Effort=SETS["effort"]), catch=PLAIN_CATCHES)
layout(
    "unknown_effort",
    PER_EFFORT,
    "dogfish",
    "nasses",
    sets=PLAIN_SETS.assign(Nasses=SETS["effort"]),
    catch=PLAIN_CATCHES,
)
layout(
    "hooks_lost",
    PER_EFFORT * 100,
    "Hooks set",
    "dogfish",
    sets=PLAIN_SETS.assign(**{"Hooks lost": number % 2, "Hooks set": SETS["effort"]}),
    catch=PLAIN_CATCHES,
)
layout(
    "effort_of_trips",
    PER_SET / (1 + SETS["trip"] % 3),
    "dogfish",
    "anglers",
    trips=table(SETS, trip="Trip", date="Date").drop_duplicates().assign(Anglers=lambda trips: 1 + trips["Trip"] % 3),
    sets=table(SETS, id="Drop", trip="Trip"),
    catch=table(CATCHES, id="Drop", species="Species", n="Count"),
)
layout(
    "hauled_days_later",
    PER_SET / 49,
    "dogfish",
    sets=table(SETS, id="Set", date="Set date").assign(
        **{"Set time": "08:00", "Haul date": pd.to_datetime(SETS["date"]) + pd.Timedelta(days=2), "Haul time": "09:00"}
    ),
    catch=PLAIN_CATCHES,
)
layout(
    "already_a_rate",
    PER_EFFORT,
    "CPUE",
    "dogfish",
    "sets",
    sets=PLAIN_SETS.assign(Effort=SETS["effort"]),
    catch=table(CATCHES, id="Set", species="Species").assign(CPUE=CATCHES["n"] / CATCHES["effort"]),
)

for name, header in {"area": "Area", "gear_qty": "Gear qty", "n": "N"}.items():
    layout(name, PER_EFFORT, "dogfish", name, sets=PLAIN_SETS.assign(**{header: SETS["effort"]}), catch=PLAIN_CATCHES)
layout(
    "soak_as_text",
    PER_SET,
    "dogfish",
    "sets",
    sets=PLAIN_SETS.assign(Soak=SETS["effort"].astype(str) + ":30"),
    catch=PLAIN_CATCHES,
)

# The catch.
layout(
    "mixed_units",
    PER_SET,
    "Count",
    "dogfish",
    sets=PLAIN_SETS,
    catch=PLAIN_CATCHES.assign(Unit=np.where(CATCHES["species"] == "ray", "baskets", "fish")),
)
layout(
    "count",
    PER_SET,
    "dogfish",
    hauls=table(SETS, id="HAUL_NO", date="HAUL_DATE"),
    catch=table(CATCHES, id="HAUL_NO", species="SPECIES", n="TOTAL_NO"),
)
layout(
    "unknown_count",
    PER_SET,
    "Antall",
    "dogfish",
    sets=PLAIN_SETS,
    catch=table(CATCHES, id="Set", species="Species", n="Antall"),
)
layout(
    "number_measured",
    PER_SET,
    "Stk",
    "dogfish",
    sets=PLAIN_SETS,
    catch=table(CATCHES, id="Set", species="Species", n="Stk").assign(**{"Number measured": 1}),
)
layout(
    "counts_among_text",
    PER_SET,
    '{column: Count, missing: ["?"]}',
    "dogfish",
    sets=PLAIN_SETS,
    catch=PLAIN_CATCHES.assign(Count=CATCHES["n"].astype(str).mask(CATCHES["species"] == "ray", "?")),
)
layout("recounts", PER_SET * 2, "Count", "dogfish", sets=PLAIN_SETS, catch=pd.concat([PLAIN_CATCHES] * 2))
layout(
    "percent_sorted",
    PER_SET * 2,
    "count * 100 / factor",
    "dogfish",
    sets=PLAIN_SETS,
    catch=PLAIN_CATCHES.assign(**{"Percent sorted": 50}),
)
layout(
    "unknown_species",
    PER_SET,
    "Art",
    "dogfish",
    sets=PLAIN_SETS,
    catch=table(CATCHES, id="Set", species="Art", n="Count"),
)
layout(
    "weights_and_frequencies",
    PER_SET * 1.25,
    "dogfish",
    sets=PLAIN_SETS,
    catch=table(CATCHES, id="Set", species="Species", kg="Weight (kg)"),
    lengths=table(CATCHES, id="Set", species="Species", n="Count").assign(**{"Length (cm)": 60}),
)
layout(
    "animals",
    PER_SET,
    "dogfish",
    sets=PLAIN_SETS,
    fish=table(ANIMALS, row="Fish No", id="Set", species="Species", length="FL (cm)").assign(**{"Weight (kg)": 2.5}),
)
layout(
    "subsample",
    PER_SET * 2,
    "count * factor",
    "dogfish",
    sets=PLAIN_SETS,
    catch=PLAIN_CATCHES.assign(SubFactor=2),
)
layout(
    "wide",
    PER_SET,
    "SPINY.DOGFISH",
    tows=table(SETS, id="EVENTNAME", date="date", temperature="biomass", ray="ANCHOA.SPP", dogfish="SPINY.DOGFISH"),
)
layout(
    "wide_with_unknown_effort",
    PER_EFFORT,
    "dogfish",
    "nasses",
    tows=table(SETS, date="Date", temperature="Temp", effort="Nasses", dogfish="dogfish", ray="ray"),
)
layout(
    "densities",
    PER_SET * 1.25,
    "weight",
    "weight",
    tows=table(SETS, year="year", temperature="temp").assign(density=PER_SET * 1.25),
)

layout(
    "yes_or_no",
    (PER_SET > 0) * 1.0,
    "dogfish",
    sets=PLAIN_SETS,
    catch=table(WITH_ZEROS, id="Set", species="Species").assign(Caught=np.where(WITH_ZEROS["n"] > 0, "Y", "N")),
)
layout(
    "total_beside_each_length",
    PER_SET,
    "Ind",
    "Ind",
    "dogfish",
    sets=PLAIN_SETS,
    fish=table(ANIMALS, id="Set", species="Species", n="Total count", length="TL (cm)").assign(Ind=1),
)
layout(
    "wide_without_empty_sets",
    PER_SET,
    "dogfish",
    tows=table(SETS, id="Tow", date="Date"),
    counts=table(SETS[SETS["dogfish"] > 0], id="Tow", date="Date", dogfish="dogfish", skate="skate"),
)

# The key, and which table is the sets.
layout(
    "catch_in_key",
    PER_SET,
    "Sockeye",
    sets=table(SETS, date="Date", vessel="Vessel", set_of_day="Set No", dogfish="Sockeye", ray="Coho"),
)
layout(
    "one_long_table",
    PER_SET,
    "dogfish",
    log=table(CATCHES, row="ID", date="Date", vessel="Vessel", set_of_day="Set No", species="Species", n="Count"),
)
layout(
    "unknown_part_of_key",
    PER_SET,
    "[Date, Barco, Set]",
    "[Date, Barco, Set]",
    "dogfish",
    log=table(CATCHES, date="Date", vessel="Barco", set_of_day="Set", species="Species", n="Count"),
)
layout(
    "day_in_the_key",
    PER_SET,
    "dogfish",
    log=table(CATCHES, year="Year", vessel="Vessel", set_of_day="Set", species="Species", n="Count").assign(
        Month=6, Day=CATCHES["date"].str[-2:]
    ),
)
layout(
    "skates",
    PER_EFFORT / 2 * 100,
    "Set",
    "Skate",
    "Set",
    "dogfish",
    sets=pd.concat(table(SETS, id="Set", date="Date", effort="Hooks").assign(Skate=skate) for skate in (1, 2)),
    catch=PLAIN_CATCHES,
)
layout(
    "strata_table",
    PER_SET,
    "dogfish",
    samples=table(CATCHES, year="YEAR", vessel="STRAT", station="PRIMARY_SAMPLE_UNIT", species="SPECIES_CD", n="NUM"),
    strata=table(SETS, year="YEAR", vessel="STRAT").drop_duplicates().assign(NTOT=[300, 700] * 3),
)
layout(
    "trips_are_not_sets",
    PER_SET,
    "dogfish",
    trips=table(SETS, trip="Trip", date="Date").drop_duplicates(),
    catch=table(CATCHES, trip="Trip", station="Haul", species="Species", n="Count"),
)
layout(
    "stations_are_not_sets",
    PER_SET,
    "dogfish",
    stations=table(SETS, station="Station").drop_duplicates().assign(Lat=40.5),
    catch=table(CATCHES, station="Station", year="Year", species="Species", n="Count"),
)
layout(
    "database_ids",
    PER_SET,
    "dogfish",
    hauls=table(SETS, date="date").assign(id=number + 1),
    catch=table(CATCHES[CATCHES["species"] != "skate"], species="species", n="count").assign(
        id=lambda rows: np.arange(1, len(rows) + 1), haul_id=CATCHES["id"] - 100
    ),
)
layout(
    "keys_with_unknown_headers",
    PER_SET,
    "Lance",
    "Nro",
    "dogfish",
    sets=table(SETS, id="Lance", date="Date"),
    catch=table(CATCHES[CATCHES["species"] != "skate"], id="Nro", year="Year", species="Species", n="Count"),
)
layout(
    "a_column_added_later",
    PER_SET,
    "[early.csv, late.csv]",
    "dogfish",
    sets=PLAIN_SETS,
    early=PLAIN_CATCHES[CATCHES["year"] < 2021],
    late=PLAIN_CATCHES[CATCHES["year"] == 2021].assign(Notes="none"),
)

# Darwin Core.
EVENTS = table(SETS, date="eventDate").assign(eventID="E" + SETS["id"].astype(str))
OCCURRENCES = table(WITH_ZEROS, row="occurrenceID", species="scientificName").assign(
    eventID="E" + WITH_ZEROS["id"].astype(str),
    occurrenceStatus=np.where(WITH_ZEROS["n"] > 0, "present", "absent"),
)
COUNTED = OCCURRENCES.assign(individualCount=WITH_ZEROS["n"].astype("Int64").replace(0, pd.NA))
layout("absences", PER_SET, "dogfish", event=EVENTS, occurrence=COUNTED)
layout("presence_only", (PER_SET > 0) * 1.0, "dogfish", event=EVENTS, occurrence=OCCURRENCES)
layout(
    "sample_size",
    PER_EFFORT,
    "organismQuantity",
    "dogfish",
    event=EVENTS.assign(id=EVENTS["eventID"], sampleSizeValue=SETS["effort"], sampleSizeUnit="hour"),
    occurrence=COUNTED.rename(columns={"individualCount": "organismQuantity"}).assign(
        id=COUNTED["eventID"], organismQuantityType="individuals"
    ),
)
CRUISES = pd.DataFrame({"eventID": ["C2019", "C2020", "C2021"], "eventDate": "2019-06-01/2021-06-30"})
NESTED_EVENTS = pd.concat([CRUISES, EVENTS.assign(parentEventID="C" + SETS["year"].astype(str))])
layout("parent_events", PER_SET, "dogfish", event=NESTED_EVENTS, occurrence=COUNTED)
layout(
    "typed_parent_events",
    PER_SET,
    "dogfish",
    event=NESTED_EVENTS.assign(eventType=["cruise"] * len(CRUISES) + ["haul"] * N_SETS),
    occurrence=COUNTED[COUNTED["occurrenceStatus"] == "present"],
)
