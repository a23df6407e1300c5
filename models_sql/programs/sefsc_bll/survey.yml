# After Pollack, Hanisko, Hannan and Driggers (2026), SEDAR101-DW-25.
name: SEFSC bottom longline survey
species: CARCHARHINUS PLUMBEUS
length_type: fork

sets:
  files: sets*
  columns:
    set_id: &station {column: STATIONKEY, description: The station's key.}
    year: {column: YEAR, optional: true, description: Survey year. Taken from START_GMT if absent.}
    start: {column: START_GMT, description: "Date and, if known, time of the start of the soak, in GMT."}
    # The limits catch a longitude that has lost its sign, which would move a Gulf set to the Atlantic.
    latitude: {column: STARTLAT, min: 5, max: 50, description: Decimal degrees north.}
    longitude: {column: STARTLON, min: -100, max: -50, description: Decimal degrees; west is negative.}
    depth: {column: STARTDEPTH, unit: m, description: Bottom depth.}
    soak: {column: EFFORT, unit: minute, description: Soak time.}
    hooks: {column: HOOKCOUNT, description: "Hooks returned intact. This is the effort, and NUMBERHOOKS is not."}
  attributes:
    vessel: {column: VESSEL, optional: true, description: The vessel's code.}
    project: {column: PROJECT, description: "CSSP, or its full name, on a set of the 2011 supplemental program."}
    hook_code: {column: HOOKTYPE, description: C for circle hooks or J for J hooks.}
    gom_area: {column: GOM_AREA, optional: true, description: The region. Derived from the position if blank.}
    day_night: {column: D_N, optional: true, description: D or N. Used when START_GMT has no true time.}
    operation_code:
      column: OPCODE
      aliases: [OPERATION_CODE, OPERATION]
      optional: true
      description: Blank or 0 unless there was an operational problem.

catches:
  files: catch*
  columns:
    set_id: *station
    species: &taxon {column: TAXON, description: Scientific name.}
    count: {column: COUNT, description: Number caught.}

lengths:
  files: length*
  optional: true
  columns:
    set_id: *station
    species: *taxon
    length: {column: FORK_LENGTH_CM, unit: cm, description: Fork length.}
    sex: {column: SEX, optional: true, description: F or M; U if unknown.}
    is_estimated: {column: IS_ESTIMATED, optional: true, description: Y if the length was estimated by eye.}

derived: {region: text, hook: text, time_of_day: text, operation: text, series: text, waters: text}

rules:
  operation: {column: operation, in: [none, 0], description: there was no operational problem}
  cssp_splice:
    column: series
    in: [annual, cssp_spliced]
    description: >-
      it belonged to the annual survey, or to the 2011 Congressional Supplemental Sampling Program in the month
      when the annual survey works its region
  us_waters: {column: waters, in: [US], description: it lay in US waters}
  # The standard set is of 100 hooks for 60 minutes, and the deepest stratum has almost no sandbar sharks.
  soak: {column: soak_minutes, min: 40, max: 80, description: "the soak was from {min} to {max} minutes"}
  hooks: {column: hooks, above: 66, description: "more than {above} hooks came back intact"}
  depth: {column: depth_m, max: 183, description: "the depth was at most {max} m"}

indices:
  sefsc_bll:
    cpue: {per: 100, effort: hook_hours}
    rules:
      year_2020: {column: year, not_in: [2020], description: "it was not made in 2020, when only the East Gulf was sampled"}
    factors:
      depth_m: continuous
      hook: {description: hook type}
      region: category
      time_of_day: category
    selection: backward
    presence: {data: rows, dispersion: fixed}
