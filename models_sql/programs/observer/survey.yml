# After Carlson and Mathers (2026), SEDAR101-DW-17.
name: Shark Bottom Longline Observer Program
confidential: true
species: CARCHARHINUS PLUMBEUS
length_type: fork

sets:
  files: sets*
  columns:
    set_id: &set {column: SET_ID, description: The set's key.}
    start: {column: SET_BEGIN, description: Local date and time when the first hook was set.}
    latitude: {column: LATITUDE, min: 5, max: 50, description: Decimal degrees north.}
    longitude: {column: LONGITUDE, min: -100, max: -50, description: Decimal degrees; west is negative.}
    depth: {column: DEPTH_FT, unit: ft, description: Depth of the set.}
    soak: {column: SOAK_HOURS, unit: hour, description: From the first hook set to the first hook hauled.}
    hooks: {column: HOOKS, description: Hooks set.}
  attributes:
    vessel: {column: VESSEL_ID, description: "The vessel's key, for the three-vessel rule."}
    research_fishery:
      column: RESEARCH_FISHERY
      codes: {"yes": Y, "true": Y, "1": Y, "no": N, "false": N, "0": N}
      description: Y on a set of the Shark Research Fishery, and otherwise N.
    area_name: {column: AREA, optional: true, description: Atlantic or Gulf. Derived from the position if blank.}
    hook_code: {column: HOOK_TYPE, description: Circle or J. Anything else is Undefined.}
    hook_number: {column: HOOK_SIZE, description: "A size such as 18/0, or Large or Small/Medium."}
    bait_group: {column: BAIT, description: Elasmobranch or Teleost. Anything else is Other.}
    target_group: {column: TARGET, description: Sandbar or Shark. Anything else is Other.}

catches:
  files: catch*
  columns:
    set_id: *set
    species: &species {column: SPECIES, description: Scientific name.}
    count: {column: COUNT, description: Number caught.}

lengths:
  files: length*
  optional: true
  columns:
    set_id: *set
    species: *species
    length: {column: FORK_LENGTH_CM, unit: cm, description: Fork length.}
    sex: {column: SEX, optional: true, description: F or M; U if unknown.}
    is_estimated: {column: IS_ESTIMATED, optional: true, description: Y if the length was estimated by eye.}

derived:
  area: text
  season: text
  time_of_day: text
  hook_type: text
  hook_size: text
  bait: text
  target: text
  depth_ft: number
  soak_hours: number
region_column: area

indices:
  observer_bll:
    cpue: &cpue {per: 10000, effort: hooks}
    rules:  # from 2008 only the research fishery may land sandbar sharks
      years: {column: year, min: 1994, max: 2007, description: "it was made from {min} to {max}"}
    factors:
      area: category
      season: category
      hook_type: category
      bait: category
      depth_band: {column: depth_ft, breaks: [60, 120, 240]}  # the paper implies four bands and gives no edges
      time_of_day: category
      soak_hours: {type: continuous, description: soak time}
    selection: forward
    year_first: true
    min_gain: 5
    keep_stopping_term: true
    year_interactions: likelihood_ratio

  observer_research:
    cpue: *cpue
    rules:
      years: {column: year, min: 2008, description: "it was made in {min} or later"}
      research_fishery: {column: research_fishery, in: [Y], description: it was part of the Shark Research Fishery}
    factors:
      area: category
      season: category
      hook_type: category
      hook_size: category
      bait: category
      target: {description: target species}
      depth_band: {column: depth_ft, breaks: [120]}
      time_of_day: category
      soak_hours: {type: continuous, description: soak time}
    model: lognormal  # in some years every set has a sandbar shark
    selection: forward
    year_first: true
    min_gain: 5
    keep_stopping_term: true
    year_interactions: likelihood_ratio
