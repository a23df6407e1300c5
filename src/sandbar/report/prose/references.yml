# The works that the text may cite, by the words that cite them. A paper lists those that it does.
Akaike 1974: Akaike, H. 1974. A new look at the statistical model identification. IEEE Transactions on Automatic Control
  19:716-723.
Anderson et al. 2025: 'Anderson, S. C., E. J. Ward, P. A. English, L. A. K. Barnett and J. T. Thorson. 2025. sdmTMB: an R
  package for fast, flexible, and user-friendly generalized linear mixed effects models with spatial and spatiotemporal
  random fields. Journal of Statistical Software 115(2):1-46.'
Bentley et al. 2012: 'Bentley, N., T. H. Kendrick, P. J. Starr and P. A. Breen. 2012. Influence plots and metrics:
  tools for better understanding fisheries catch-per-unit-effort standardizations. ICES Journal of Marine Science
  69:84-88.'
Cochran 1977: Cochran, W. G. 1977. Sampling Techniques, third edition. Wiley, New York.
Conn 2010: Conn, P. B. 2010. Hierarchical analysis of multiple noisy abundance indices. Canadian Journal of Fisheries
  and Aquatic Sciences 67:108-120.
Dunn and Smyth 1996: Dunn, P. K. and G. K. Smyth. 1996. Randomized quantile residuals. Journal of Computational and
  Graphical Statistics 5:236-244.
Dunn and Smyth 2005: Dunn, P. K. and G. K. Smyth. 2005. Series evaluation of Tweedie exponential dispersion model
  densities. Statistics and Computing 15:267-280.
Finney 1941: Finney, D. J. 1941. On the distribution of a variate whose logarithm is normally distributed. Supplement
  to the Journal of the Royal Statistical Society 7:155-161.
Lindgren et al. 2011: 'Lindgren, F., H. Rue and J. Lindström. 2011. An explicit link between Gaussian fields and Gaussian
  Markov random fields: the stochastic partial differential equation approach. Journal of the Royal Statistical Society
  B 73:423-498.'
Lo et al. 1992: Lo, N. C. H., L. D. Jacobson and J. L. Squire. 1992. Indices of relative abundance from fish spotter
  data based on delta-lognormal models. Canadian Journal of Fisheries and Aquatic Sciences 49:2515-2526.
Miller 1974: 'Miller, R. G. 1974. The jackknife: a review. Biometrika 61:1-15.'
Mohn 1999: 'Mohn, R. 1999. The retrospective problem in sequential population analysis: an investigation using cod
  fishery and simulated data. ICES Journal of Marine Science 56:473-488.'
Patterson and Thompson 1971: Patterson, H. D. and R. Thompson. 1971. Recovery of inter-block information when block
  sizes are unequal. Biometrika 58:545-554.
Searle et al. 1980: 'Searle, S. R., F. M. Speed and G. A. Milliken. 1980. Population marginal means in the linear
  model: an alternative to least squares means. The American Statistician 34:216-221.'
Stefánsson 1996: 'Stefánsson, G. 1996. Analysis of groundfish survey abundance data: combining the GLM and delta approaches.
  ICES Journal of Marine Science 53:577-588.'
Stephens and MacCall 2004: Stephens, A. and A. MacCall. 2004. A multispecies approach to subsetting logbook data for
  purposes of estimating CPUE. Fisheries Research 70:299-310.
Thorson 2018: Thorson, J. T. 2018. Three problems with the conventional delta-model for biomass sampling data, and
  a computationally efficient alternative. Canadian Journal of Fisheries and Aquatic Sciences 75:1369-1382.
Thorson and Kristensen 2016: Thorson, J. T. and K. Kristensen. 2016. Implementing a generic method for bias correction
  in statistical models using random effects, with spatial and population dynamics examples. Fisheries Research 175:66-74.
Wessel and Smith 1996: Wessel, P. and W. H. F. Smith. 1996. A global, self-consistent, hierarchical, high-resolution
  shoreline database. Journal of Geophysical Research 101:8741-8743.
Wolfinger and O'Connell 1993: 'Wolfinger, R. and M. O''Connell. 1993. Generalized linear mixed models: a pseudo-likelihood
  approach. Journal of Statistical Computation and Simulation 48:233-243.'
