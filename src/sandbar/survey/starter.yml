name: My survey

# One row per set. `files` is a glob or a list: CSV, TSV, Excel, Parquet, SAS or R, as many as you have.
sets:
  files: sets*
  columns:                # on the right, the headers in your files
    set_id: set_id        # or a list, joined into one key: [cruise, station]
    date: date            # if 03/06/2025 is ambiguous: {column: date, format: "%d/%m/%Y"}
    latitude: latitude
    longitude: longitude  # west is negative
    depth: {column: depth, unit: m}      # or ft, fathom
    soak: {column: soak, unit: minute}   # or hour; or map `start` and `end` instead
    hooks: hooks
  attributes:             # any further columns, for rules and factors
    region: region

# One row per set and species. A set with no row for a species caught none.
catches:
  files: catch*
  columns:
    set_id: set_id
    species: species
    count: count          # blank means caught but not counted

# One row per animal. Delete the file if you have no lengths.
lengths:
  files: length*
  optional: true
  columns:
    set_id: set_id
    species: species
    length: {column: length, unit: cm}   # or mm, in
    sex: {column: sex, optional: true}

# missing: [-99]          # your own codes for a missing value
# on_bad_rows: exclude    # leave out a set with an unreadable value, instead of stopping

# A set that fails a rule, or lacks its value, is left out and listed in quality.exclusions.
rules:
  # soak: {column: soak_minutes, min: 40, max: 80}
  # hooks: {column: hooks, above: 66}
  # depth: {column: depth_m, max: 183}

indices:
  my_index:
    species: Sandbar shark                # as in your catches, in any letter case
    cpue: {per: 100, effort: hook_hours}  # or hooks, hours, sets, or an attribute
    # length_cm: {below: 80}              # count only the measured animals in this range
    factors:                              # year is always in the model
      region: category
      depth_m: continuous                 # or banded: depth_band: {column: depth_m, breaks: [20, 50]}
    selection: backward                   # or forward, none
