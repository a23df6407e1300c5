# After McCandless, Frazier, Gelsleichter and Belcher (2026), SEDAR101-DW-13.
name: southeast COASTSPAN longline survey
species: CARCHARHINUS PLUMBEUS
length_type: fork

sets:
  files: sets*
  columns:
    set_id: &set {column: SET_ID, description: The set's key.}
    date: {column: DATE, description: Date of the set.}
    latitude: {column: LATITUDE, optional: true, description: Decimal degrees north.}
    longitude: {column: LONGITUDE, optional: true, description: Decimal degrees; west is negative.}
    depth: {column: DEPTH_M, unit: m, description: Bottom depth.}
    soak: {column: SOAK_MINUTES, unit: minute, description: Soak time.}
    hooks: {column: HOOKS, description: Hooks set.}
  attributes:
    area_name: {column: AREA, description: The bay or sound.}
    set_number: {column: SET_NUMBER, type: number, min: 1, description: The set's place in the day's sequence.}
    salinity_ppt: {column: SALINITY, min: 0, max: 60, description: Parts per thousand.}
    temperature_c: {column: TEMPERATURE_C, min: -2, max: 45, description: Water temperature in degrees Celsius.}

catches:
  files: catch*
  columns:
    set_id: *set
    species: &species {column: SPECIES, description: Scientific name.}
    count: {column: COUNT, description: "Number caught, measured or not."}

lengths:
  files: length*
  columns:
    set_id: *set
    species: *species
    length: {column: FORK_LENGTH_CM, unit: cm, description: Fork length.}
    sex: {column: SEX, optional: true, description: F or M; U if unknown.}
    is_estimated: {column: IS_ESTIMATED, optional: true, description: Y if the length was estimated by eye.}

derived: {area: text}
region_column: area

rules:
  months: {column: month, min: 6, max: 8, description: "it was made from June to August, the nursery season"}
  years: {column: year, min: 2000, description: "it was made in {min} or later"}  # as in the paper's tables
  areas:
    column: area
    in: [Bulls Bay, St. Helena Sound, St. Simons Sound, St. Andrew Sound, Cumberland Sound, Nassau Sound]
    description: it lay in {in}

indices:
  coastspan_se_juvenile: &juvenile
    length_cm: {below: 80}
    cpue: {per: 100, effort: hook_hours}
    factors:
      area: category
      month: category
      depth_band: {column: depth_m, breaks: [5]}
      # The paper's test has 4 df, so there must be a fifth level.
      salinity_band: {column: salinity_ppt, breaks: [20, 25, 30], missing: Unknown}
      temperature_band: {column: temperature_c, breaks: [20, 25, 30]}
      set_number: {description: order of the set in its day}
    selection: forward
    min_gain: 1
    year_interactions: deviance
    presence: {data: rows}
    min_positives: 2  # the paper leaves a year with one positive blank

  coastspan_se_yoy:
    <<: *juvenile
    length_cm: {below: 63.6}
    age_0: true
