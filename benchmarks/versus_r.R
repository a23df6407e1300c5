# R's side of versus_r.py. Prints the median seconds, then the estimates of the last peel.
given <- commandArgs(trailingOnly = TRUE)
source(given[1])
sets <- read.csv(given[2])
for (name in c("region", "depth_band", "soak_band")) sets[[name]] <- factor(sets[[name]])

fit_with_peels <- function(is_mixed) {
  columns <- c("region", if (is_mixed) "depth_band" else "depth_m", "soak_band")
  whole <- submodel_data(sets, columns, cells = is_mixed)
  given_terms <- list(fixed = c("year", "region", "depth_band", "region:depth_band"),
                      random = c("year:region", "year:depth_band"))
  terms_of <- function(part) if (is_mixed) given_terms else select_backward(whole[[part]], part, columns)
  presence <- terms_of("presence")
  positive <- terms_of("positive")
  index <- delta_lognormal(whole, presence, positive)
  for (cut in head(rev(sort(unique(sets$year))), 5))
    index <- delta_lognormal(submodel_data(sets[sets$year < cut, ], columns, cells = is_mixed), presence, positive)
  index$estimate
}

seconds <- numeric(as.integer(given[4]))
for (run in seq_along(seconds))
  seconds[run] <- system.time(last_peel <- fit_with_peels(given[3] == "iphc_skate"))[["elapsed"]]
cat(median(seconds), format(last_peel, digits = 15))
