"""Each pair's difference in each part, with Welch's standard error and degrees of freedom."""

import numpy as np

from meanwise.analysis.pairing import Pairs
from meanwise.base.arrays import Floats
from meanwise.design.design import At
from meanwise.inference.contrast import Contrast, least_error, standard_errors
from meanwise.prepare.response import Response


def pair_errors(
    response: Response,
    pairs: Pairs,
    at: At | None = None,
    basis: Floats | None = None,
    pooled: bool = False,
) -> Floats:
    """The three, as (3, pairs, parts); or of the combinations of parts that a `basis` gives."""

    def contrast(pair: tuple[int, int]) -> Contrast:
        own = response.contrast(response.design.pair(*pair, at))
        return own if basis is None else own.mapped(basis)

    sides: dict[int, Contrast] = {}
    for pair in pairs:
        if pair[0] in sides and pair[1] in sides:
            continue
        independent = None if pooled else contrast(pair).by_side()
        if independent is None:
            return np.stack([_of_contrast(contrast(own), pooled) for own in pairs], axis=1)
        sides |= zip(pair, independent, strict=True)
    return _from_groups(sides, pairs)


def _of_contrast(contrast: Contrast, pooled: bool = False) -> Floats:
    return np.array([contrast.parameter(contrast.means), *standard_errors(contrast, pooled)])


def _from_groups(sides: dict[int, Contrast], pairs: Pairs) -> Floats:
    """The means are independent, so each group's error is found once for all its pairs."""
    by_group = {j: np.array([*_of_contrast(own), least_error(own)]) for j, own in sides.items()}
    by_pair = np.array([[by_group[a], by_group[b]] for a, b in pairs])
    means, errors, df, floors = by_pair.transpose(2, 1, 0, 3)  # Each is (2, pairs, parts).
    variances = np.nan_to_num(errors) ** 2
    total = variances.sum(axis=0)
    total = np.where(np.sqrt(total) > floors.max(axis=0), total, np.nan)
    welch = 1 / ((variances / total) ** 2 / np.nan_to_num(df, nan=1.0)).sum(axis=0)
    return np.array([means[0] - means[1], np.sqrt(total), welch])
