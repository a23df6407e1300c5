# After the working paper on sandbar shark catch rates in the Coastal Fisheries Logbook, 1992-2007.
name: Coastal Fisheries Logbook
confidential: true
set_noun: trip
species: CARCHARHINUS PLUMBEUS

sets:
  files: [sets*, trips*]
  columns:
    set_id: &trip {column: TRIP_ID, description: The trip's key. A trip has one row.}
    date: {column: LANDING_DATE, description: Date of landing.}
  attributes:
    vessel: {column: VESSEL_ID, description: "The vessel's key, for the three-vessel rule."}
    received_date: {column: RECEIVED_DATE, type: date, description: Date on which the report arrived.}
    gear: {column: GEAR, codes: {L: Longline, LL: Longline}, description: The main gear; Longline or L is kept.}
    n_gears: {column: GEARS_FISHED, min: 1, description: Number of gears reported.}
    statistical_area: {column: AREA, type: number, min: 1, description: The main statistical area or grid.}
    n_areas: {column: AREAS_FISHED, min: 1, description: Number of areas reported.}
    n_sets: {column: SETS, min: 0, description: Sets made on the trip.}
    hooks_per_set: {column: HOOKS_PER_SET, min: 0, description: Hooks on each set.}
    line_miles: {column: LINE_MILES, min: 0, description: Length of the line in statute miles.}
    crew: {column: CREW, min: 0, description: Number of crew.}
    days_at_sea: {column: DAYS_AT_SEA, min: 0, description: Length of the trip in days.}
    permit: {column: PERMIT, description: Directed or Incidental.}
    vessel_length_ft: {column: VESSEL_LENGTH_FT, min: 0, description: Length of the vessel in feet; blank if unknown.}

catches:
  files: [catch*, landings*]
  columns:
    set_id: *trip
    species: {column: SPECIES, description: "Scientific name, or UNCLASSIFIED SHARK."}
    weight: {column: POUNDS, unit: lb, description: Weight landed.}
    condition: {column: CONDITION, description: Whole (W) or Dressed (D).}

landings:
  dressed_to_whole: 1.39  # the paper gives no factor
  closed_seasons:         # the usual ones; list the true dates year by year if you have them
    - {start: 04-01, end: 06-30, first_year: 1993}
    - {start: 09-01, end: 12-31, first_year: 1993}
  unclassified:
    assign: false         # the paper suggests it and does not do it
    species: UNCLASSIFIED SHARK
    years: [1993, 1994, 1995]
    observer_ignore: []   # species in the observers' catches that are not sharks

derived:
  hooks: number
  sets_per_day: number
  report_delay_days: number
  hook_distance_ft: number
  season: text
  subregion: text
  fishery_status: text
region_column: subregion

rules:
  gear: {column: gear, in: [Longline], description: the gear was longline}
  # Otherwise catch and effort cannot be assigned.
  one_gear: {column: n_gears, max: 1, description: only one gear was fished}
  one_area: {column: n_areas, max: 1, description: only one area was fished}
  # Effort is recalled less well later.
  report_delay: {column: report_delay_days, min: 0, max: 45, description: "it was reported within {max} days"}
  # These five cut outliers.
  sets_per_day: {column: sets_per_day, max: 12, description: "there were at most {max} sets a day"}
  hooks_per_set: {column: hooks_per_set, min: 30, max: 3000, description: "a set had from {min} to {max} hooks"}
  line_length: {column: line_miles, min: 1, max: 20, description: "the line was from {min} to {max} miles long"}
  crew: {column: crew, max: 5, description: "the crew numbered at most {max}"}
  days_at_sea: {column: days_at_sea, max: 16, description: "it lasted at most {max} days"}
  closed_season: {column: fishery_status, in: [open], description: the shark fishery was open}
  areas:
    column: statistical_area
    after_targeting: true
    not_in: [12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 2479, 2680, 2981, 3181, 3379, 3576]
    description: it was not in an area with few targeted trips (areas 12 to 22 of the Gulf, and six Atlantic grids)

indices:
  logbook:
    cpue: {of: weight, unit: lb, per: 1, effort: hooks}
    rules:  # trip limits changed the fishery in 2008
      years: {column: year, min: 1992, max: 2007, description: "it was landed from {min} to {max}"}
    targeting: {method: stephens_maccall, min_share: 0.01, ignore: [UNCLASSIFIED SHARK]}
    factors:
      season: category
      subregion: category
      line_length: {column: line_miles, breaks: [5]}
      days_at_sea: {column: days_at_sea, breaks: [3]}
      crew: {column: crew, breaks: [3], description: crew size}
      permit: {description: permit type}
      vessel_length: {column: vessel_length_ft, breaks: [30, 40, 50], includes: upper, missing: Unknown}
      hook_distance: {column: hook_distance_ft, breaks: [63, 85], includes: upper, description: distance between hooks}
      total_hooks: {column: hooks, breaks: [500, 1000, 2000], includes: upper}
    selection: forward
    min_gain: 1
    year_interactions: likelihood_ratio
    presence: {data: cells}
    positive:  # total hooks is the effort, so it cannot also explain the catch rate
      candidates: [season, subregion, line_length, days_at_sea, crew, permit, vessel_length, hook_distance]
