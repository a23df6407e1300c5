# After McCandless and Latour (2026), SEDAR101-DW-12.
name: northeast COASTSPAN longline survey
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
    area_name: {column: AREA, description: "Delaware Bay (DB), Chesapeake Bay (CB) or Eastern Shore (ES)."}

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
  months: {column: month, min: 7, max: 8, description: "it was made in July or August, the nursery season"}
  areas:
    column: area
    in: [Delaware Bay, Chesapeake Bay, Eastern Shore]
    description: it lay in the survey's area, which is Delaware Bay, Chesapeake Bay and Virginia's Eastern Shore

indices:
  coastspan_ne_yoy: &young_of_the_year
    length_cm: {below: 63.6}
    age_0: true
    cpue: {per: 50, effort: hook_hours}
    factors:
      area: category
      month: category
      depth_band: {column: depth_m, breaks: [5, 10]}
    selection: forward
    min_gain: 1
    year_interactions: deviance
    presence: {data: cells}  # the paper's null model has 202 df for 821 sets

  coastspan_ne_juvenile:
    <<: *young_of_the_year
    length_cm: {below: 80}
    age_0: false
    rules:
      bays_only: {column: area, not_in: [Eastern Shore], description: it lay in one of the two bays}
