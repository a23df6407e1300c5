"""The papers' method: a delta-lognormal index from least-squares means, as SAS computes it.

The index is the product of two submodels: presence, a logistic regression of whether a set has a catch, and
positive, a linear regression of ln(CPUE) on the sets that have one (Lo, Jacobson and Squire 1992).

The modules, from the whole index down to the algebra, are:

    estimator                  the index and its tables; start here
    selection/, obstacles      which terms each submodel gets
    combine, back_transform    from the submodels' year means to the index and its variance
    jackknife/                 the other way to the variance
    residuals, checks/         diagnostics
    submodel                   the sets that each submodel uses
    fitting, model_fit         fitting one model, and the tables of a fitted model
    linear, logistic, fixed    models with fixed terms only
    mixed, reml, reml_search   models with random terms

For speed, the data is summed before it is fitted. These words name the stages, and the lengths of arrays:

    set       one fishing operation, which is one line of the caller's data frame
    row       one observation of a model: a set or, with `data: cells`, a binomial cell of several sets
    group     the rows that agree in all of the index's factors and, for presence, in their outcome
    pattern   the groups that agree in the variables of one model, and so share a row of its design matrix X

A level is *separated* if none of its sets has a catch, or all of them have. Its logit is infinite, so its sets are
left out of the presence fit.
"""
