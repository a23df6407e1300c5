"""The papers' method: a delta-lognormal index from least-squares means, as SAS computes it."""
