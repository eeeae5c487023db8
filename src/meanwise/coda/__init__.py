"""Geometry of the simplex, and zeros.

Rows are samples and columns are parts; a 1-D input is one composition. A DataFrame or Series
comes back with its labels.
"""

from meanwise.coda.bases import helmert_basis, sbp_basis
from meanwise.coda.patterns import ZeroPatterns, zero_patterns
from meanwise.coda.simplex import (
    alr,
    alr_inv,
    amalgamate,
    closure,
    clr,
    clr_inv,
    ilr,
    ilr_inv,
    perturb,
    power,
)
from meanwise.coda.summaries import (
    aitchison_distance,
    centre,
    derive_sbp,
    variation,
    variation_array,
)
from meanwise.coda.zeros import replace_zeros

__all__ = [
    "ZeroPatterns",
    "aitchison_distance",
    "alr",
    "alr_inv",
    "amalgamate",
    "centre",
    "closure",
    "clr",
    "clr_inv",
    "derive_sbp",
    "helmert_basis",
    "ilr",
    "ilr_inv",
    "perturb",
    "power",
    "replace_zeros",
    "sbp_basis",
    "variation",
    "variation_array",
    "zero_patterns",
]
