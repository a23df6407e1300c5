# Made-up rows in the layout of the real program.
origin: synthetic

# For another model of the same sets beside the paper's, remove the # from the next line.
# indices: {sefsc_bll_nb: {like: sefsc_bll, model: negative_binomial}}
