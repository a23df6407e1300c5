# R's side of versus_glmmtmb.py. Prints the median seconds, then the log likelihood.
suppressMessages(library(glmmTMB))
given <- commandArgs(trailingOnly = TRUE)
sets <- read.csv(given[1])
terms <- count ~ factor(year) + region + splines::ns(depth_m, 4) + offset(log(effort / 100))

fit <- function() {
  if (given[2] == "skate_tweedie") return(glmmTMB(terms, sets, family = tweedie()))
  glmmTMB(update(terms, . ~ . + (1 | vessel)), sets, family = nbinom2())
}

seconds <- numeric(as.integer(given[3]))
for (run in seq_along(seconds)) seconds[run] <- system.time(model <- fit())[["elapsed"]]
cat(median(seconds), format(as.numeric(logLik(model)), digits = 15))
