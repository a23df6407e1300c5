# Made-up rows in the layout of the real program.
origin: synthetic
