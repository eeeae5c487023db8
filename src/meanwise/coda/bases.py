"""Orthonormal bases of the simplex. Each row is a contrast of the parts."""

import numpy as np

from meanwise.base.arrays import ArrayLike, Floats, Labelled
from meanwise.base.errors import InputError, check_count
from meanwise.base.labels import Labels, as_floats


def helmert_basis(n_parts: int) -> Floats:
    """The Helmert basis, (D - 1, D): row i sets the first i + 1 parts against the next.

    Examples
    --------
    >>> helmert_basis(3).round(3)
    array([[ 0.707, -0.707,  0.   ],
           [ 0.408,  0.408, -0.816]])
    """
    return helmert_coordinates(np.eye(check_count("n_parts", n_parts, least=2))).T.copy()


def helmert_coordinates(values: Floats) -> Floats:
    """``values @ helmert_basis(D).T``, at a cost linear in D."""
    i = np.arange(1, values.shape[-1])
    return (np.cumsum(values, axis=-1)[..., :-1] - i * values[..., 1:]) / np.sqrt(i * (i + 1.0))


def sbp_basis(sbp: ArrayLike) -> Labelled:
    """The basis of balances of a sequential binary partition.

    Parameters
    ----------
    sbp : (D - 1, D) array-like
        A row for each balance: 1 for the parts in its numerator, -1 for those in its denominator
        and 0 for the rest. One row splits all the parts, and every other splits one side of
        another. The rows may come in any order.

    Examples
    --------
    >>> sbp_basis([[1, -1, -1], [0, 1, -1]]).round(3)
    array([[ 0.816, -0.408, -0.408],
           [ 0.   ,  0.707, -0.707]])
    """
    signs, labels = as_floats(sbp, "The partition"), Labels.of(sbp)
    _check_partition(signs, labels)
    up, down = (signs > 0).sum(axis=1, keepdims=True), (signs < 0).sum(axis=1, keepdims=True)
    basis = signs / np.where(signs > 0, up, down) * np.sqrt(up * down / (up + down))
    return labels.put_on(basis, labels.rows)


def _check_partition(signs: Floats, labels: Labels) -> None:
    if signs.ndim != 2 or not 0 < signs.shape[0] == signs.shape[1] - 1:
        raise InputError(
            "A partition of D parts has D - 1 rows and D columns, "
            f"but this one has the shape {signs.shape}."
        )
    if (bad := ~np.isin(signs, (-1, 0, 1))).any():
        raise InputError(f"A partition holds only 1, -1 and 0, not {labels.first(bad, signs)}.")
    unsplit = {frozenset(range(signs.shape[1]))}
    for i in np.argsort(-np.abs(signs).sum(axis=1), kind="stable"):
        up, down = (frozenset(np.flatnonzero(signs[i] == sign).tolist()) for sign in (1, -1))
        if not up or not down:
            raise InputError(f"In the partition, {labels.row(i)} needs both a 1 and a -1.")
        if up | down not in unsplit:
            raise InputError(
                f"The partition is not sequential and binary: {labels.row(i)} must split all the "
                "parts, or exactly one side of another row that nothing else splits."
            )
        unsplit = unsplit - {up | down} | {up, down}
