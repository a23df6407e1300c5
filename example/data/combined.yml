# These rest on the papers' own published series, and not on the made-up rows beside them.
# The grouping is this project's, and the result is no stock assessment.
older_sharks:
  title: Older sandbar sharks, from three published series (our grouping; no assessment)
  members: [papers.sefsc_bll, papers.observer_bll, papers.logbook]
young_of_the_year:
  title: Sandbar sharks in their first year, from two published series (our grouping; no assessment)
  members: [papers.coastspan_se_yoy, papers.coastspan_ne_yoy]
