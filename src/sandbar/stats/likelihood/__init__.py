"""This package fits indices by maximum likelihood, with random effects integrated out by Laplace's approximation.

Every module uses the usual notation of a generalized linear mixed model:

    eta = X beta + Z u    the linear predictors, of shape (n_predictors, n_sets); a family has one or two
    beta                  the fixed effects, whose design is X
    u                     the random effects, whose design is Z; they are normal with mean 0 and precision Q
    psi                   the parameters of the catch's distribution, such as ln phi
    theta                 the parameters of Q: log standard deviations and log ranges
    f                     the joint negative log likelihood of the catches and u
    H                     the Hessian of f in u

A prime is a transpose, and a name such as `dS_du` is a derivative; `d_dp` is that of the result at hand.
The modules build on each other in this order:

    distributions, tweedie, observation               the likelihood of a catch, given eta
    sets, random_terms                                the data, and each random term's part of Z and Q
    arrow, cholesky, random_design, random_effects    Z, Q and H for all the random terms together
    direct_factor, yearly_sets, woodbury              two ways to factor H: by the vertices, or by each year's sets
    laplace, curvature, optimum                       the marginal likelihood, its derivatives and its maximum
    penalty, model, fit, obstacles, selection         from the names of terms to a chosen, fitted model
    roles, domain, prediction                         from a fitted model to an index
    tables, residuals, checks, estimator              what is reported
"""
