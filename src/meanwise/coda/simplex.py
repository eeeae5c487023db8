"""Operations on compositions, and their log-ratio coordinates (Aitchison, 1986)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.aligning import reordering
from meanwise.base.arrays import ArrayLike, Floats, Labelled
from meanwise.base.errors import InputError, check_count, suggestion
from meanwise.base.labels import Labels, as_floats, labelled
from meanwise.base.rounding import without_finer_digits
from meanwise.coda.bases import helmert_basis, helmert_coordinates
from meanwise.coda.checks import Rows, aligned, checked


def close(values: Floats) -> Floats:
    """Shares that sum to one along the last axis, unchecked."""
    return values / values.sum(axis=-1, keepdims=True)


def centred_logs(values: Floats) -> Floats:
    """The clr along the last axis, unchecked."""
    logs = np.log(values)
    return without_finer_digits(logs - logs.mean(axis=-1, keepdims=True))


def from_logs(logs: Floats) -> Floats:
    """The closed composition with these logarithms, up to a constant, unchecked."""
    return close(np.exp(logs - logs.max(axis=-1, keepdims=True)))


def closure(x: ArrayLike, *, total: float = 1.0) -> Labelled:
    """Scale each row to sum to `total`. Zeros are allowed.

    Examples
    --------
    >>> closure([1, 1, 2], total=100)
    array([25., 25., 50.])
    """
    if not 0 < total < np.inf:
        raise InputError(f"total must be positive, not {total!r}.")
    rows = checked(x, "zeros")
    return rows.like(total * close(rows.values))


def perturb(x: ArrayLike, y: ArrayLike) -> Labelled:
    """Multiply part by part and close: the simplex's addition.

    Examples
    --------
    >>> perturb([1, 1, 2], [2, 4, 1])
    array([0.25, 0.5 , 0.25])
    """
    rows = checked(x)
    return rows.like(from_logs(np.log(rows.values) + np.log(aligned(rows, checked(y)))))


def power(x: ArrayLike, exponent: float) -> Labelled:
    """Raise each part to a power and close: the simplex's multiplication by a number.

    Examples
    --------
    >>> power([1, 2], 2)
    array([0.2, 0.8])
    """
    if np.ndim(exponent) or not np.isfinite(exponent):
        raise InputError(f"exponent must be one finite number, not {exponent!r}.")
    rows = checked(x)
    return rows.like(from_logs(exponent * np.log(rows.values)))


def clr(x: ArrayLike) -> Labelled:
    """Centred log-ratios: the log of each part over its row's geometric mean.

    Examples
    --------
    >>> clr([1, 4]).round(3)
    array([-0.693,  0.693])
    """
    rows = checked(x)
    return rows.like(centred_logs(rows.values))


def clr_inv(z: ArrayLike) -> Labelled:
    """The closed composition with these centred log-ratios."""
    rows = checked(z, "real")
    return rows.like(from_logs(rows.values))


def _position(part: Any, columns: Any, count: int) -> int:
    names = [] if columns is None else list(columns)
    if part in names:
        return names.index(part)
    if isinstance(part, int | np.integer) and -count <= part < count:
        return int(part) % count
    raise InputError(f"There is no part {part!r}.{suggestion(str(part), list(map(str, names)))}")


def alr(x: ArrayLike, *, reference: int | str = -1) -> Labelled:
    """Additive log-ratios: the log of each other part over the reference, a name or a position.

    Examples
    --------
    >>> alr([4, 2, 1]).round(3)
    array([1.386, 0.693])
    """
    rows = checked(x)
    logs, parts = np.log(rows.values), rows.labels.names
    j = _position(reference, parts, logs.shape[1])
    names = None if parts is None else [f"{part}/{parts[j]}" for part in parts.delete(j)]
    return rows.like(without_finer_digits(np.delete(logs - logs[:, [j]], j, axis=1)), names)


def _as_parts(rows: Rows, logs: Floats, parts: Any) -> Labelled:
    if parts is not None and len(parts) != logs.shape[1]:
        raise InputError(f"These coordinates have {logs.shape[1]} parts, not {len(parts)}.")
    if parts is None and rows.labels.columns is not None:
        parts = [f"part{j + 1}" for j in range(logs.shape[1])]
    shares = from_logs(logs)
    return labelled(shares[0], parts) if rows.single else labelled(shares, rows.labels.rows, parts)


def alr_inv(
    z: ArrayLike, *, reference: int | str = -1, parts: Sequence[str] | None = None
) -> Labelled:
    """The closed composition with these additive log-ratios; `parts` names its columns."""
    rows = checked(z, "real")
    j = _position(reference, parts, rows.values.shape[1] + 1)
    return _as_parts(rows, np.insert(rows.values, j, 0.0, axis=1), parts)


def _checked_basis(basis: ArrayLike, n_parts: int) -> Floats:
    matrix = as_floats(basis, "The basis")
    if matrix.shape != (n_parts - 1, n_parts):
        raise InputError(
            f"The basis must have the shape {(n_parts - 1, n_parts)}, not {matrix.shape}."
        )
    orthonormal = np.allclose(matrix @ matrix.T, np.eye(n_parts - 1), atol=1e-6)
    if not orthonormal or not np.allclose(matrix.sum(axis=1), 0, atol=1e-6):
        raise InputError(
            "The rows of a basis must be orthonormal and sum to zero. "
            "For a partition of 1, -1 and 0, pass sbp_basis(partition)."
        )
    return matrix


def ilr(x: ArrayLike, *, basis: ArrayLike = None) -> Labelled:
    """Isometric log-ratios: coordinates in an orthonormal basis, by default Helmert's.

    Examples
    --------
    >>> ilr([2, 1, 4]).round(3)
    array([ 0.49 , -0.849])
    """
    rows = checked(x)
    logs, n_parts = centred_logs(rows.values), rows.values.shape[1]
    names = [f"ilr{j}" for j in range(1, n_parts)]
    if basis is None:
        return rows.like(without_finer_digits(helmert_coordinates(logs)), names)
    matrix, labels = _checked_basis(basis, n_parts), Labels.of(basis)
    matrix = aligned(
        Rows(logs[:1], replace(rows.labels, rows=None), True), Rows(matrix, labels, False)
    )
    coordinates = without_finer_digits(logs @ matrix.T)
    return rows.like(coordinates, names if labels.rows is None else labels.rows)


def ilr_inv(
    z: ArrayLike, *, basis: ArrayLike = None, parts: Sequence[str] | None = None
) -> Labelled:
    """The closed composition with these isometric log-ratios; `parts` names its columns."""
    rows = checked(z, "real")
    n_parts = check_count("The number of parts", rows.values.shape[1] + 1)
    matrix = helmert_basis(n_parts) if basis is None else _checked_basis(basis, n_parts)
    balances = Labels.of(basis)
    # A basis that names its balances is matched to coordinates of the same names.
    if rows.labels.names is not None and balances.rows is not None:
        order = reordering(rows.labels.names, balances.rows)
        matrix = matrix if order is None else matrix[order]
    return _as_parts(rows, rows.values @ matrix, balances.columns if parts is None else parts)


def amalgamate(x: ArrayLike, merges: Mapping[str, Sequence[int | str]]) -> Labelled:
    """Replace sets of parts by their sums. Each sum takes the place of its first part.

    Examples
    --------
    >>> amalgamate([[1, 2, 3]], {"rest": [1, 2]})
    array([[1., 5.]])
    """
    rows = checked(x, "missing")
    values, columns = rows.values.copy(), rows.labels.names
    names = list(range(values.shape[1]) if columns is None else columns)
    used: list[int] = []
    kept = np.ones(len(names), bool)
    for name, members in merges.items():
        places = [_position(part, columns, len(names)) for part in members]
        used += places
        if not places or len(set(used)) < len(used):
            raise InputError(f"The merge '{name}' must name parts, and no part can be used twice.")
        values[:, places[0]] = rows.values[:, places].sum(axis=1)
        names[places[0]], kept[places[1:]] = name, False
    return rows.like(
        values[:, kept], [name for name, keep in zip(names, kept, strict=True) if keep]
    )
