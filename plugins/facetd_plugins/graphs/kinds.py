"""The kinds of distance."""

# The order matters: those up to EUC_3D round to the nearest, and those from GEO on are spherical.
MATRIX, EUC_2D, EUC_3D, CEIL, ATT, MAN, MAX, EUCLIDEAN, GEO, GEOM, GREAT_CIRCLE = range(11)
