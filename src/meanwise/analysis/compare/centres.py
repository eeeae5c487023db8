"""The centre of each group, and of each combination of the factors' levels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats
from meanwise.base.labels import labelled
from meanwise.design.design import Design
from meanwise.design.linear_model import effective_size
from meanwise.inference.contrast import standard_errors
from meanwise.prepare.response import Response


@dataclass(frozen=True)
class Group:
    """A group's `name`, its `n` rows or subjects, and its `centre`, a Series over the parts.

    With sampling weights, `effective_n` is Kish's effective size. `low` and `high` are t intervals
    for the centre, each at 1 - alpha on its own.
    """

    name: str
    n: int
    centre: Any
    effective_n: float | None = None
    low: Any = None
    high: Any = None


@dataclass(frozen=True)
class Cell:
    """As a `Group`, for the `levels` of the group and of each further factor."""

    levels: tuple[str, ...]
    n: int
    centre: Any
    low: Any
    high: Any
    effective_n: float | None = None


def _with_limits(response: Response, places: list[tuple[int, int]], alpha: float) -> list[Any]:
    """The centre of these (occasion, cell), which count equally, and the ends of its interval."""
    design = response.design
    side = np.zeros((1, len(design.occasions), len(design.sizes)))
    for occasion, cell in places:
        side[0, occasion, cell] = 1 / len(places)
    mean = response.combination(side, (1,), np.ones(len(design.occasions), bool))
    errors, df = standard_errors(mean)
    freedoms, which = np.unique(np.round(df, 9), return_inverse=True)  # Mostly there is one.
    margin = -special.stdtrit(freedoms, alpha / 2)[which] * errors
    middle = mean.parameter(mean.means)
    ends = np.array([middle, middle - margin, middle + margin])
    with np.errstate(over="ignore"):
        ends = np.exp(ends) if mean.of_logs else ends
    if response.geometry.compositional:  # No share lies beyond these.
        ends[1:] = np.clip(ends[1:], 0, 1)
    return [labelled(own, response.parts) for own in ends]


def groups_of(response: Response, alpha: float) -> tuple[Group, ...]:
    """The levels of any further factor count equally in a centre."""
    design, centres = response.design, response.geometry.centre(response.group_means)
    groups = []
    for j, (name, n) in enumerate(zip(design.groups, design.group_sizes, strict=True)):
        places = [place for levels, place in design.places.items() if levels[0] == j]
        effective, (_, low, high) = None, _with_limits(response, places, alpha)
        if design.weights is not None:
            cells = {cell for _, cell in places}
            effective = effective_size(design.weights[design.units_in(sorted(cells))])
        groups.append(Group(name, n, labelled(centres[j], response.parts), effective, low, high))
    return tuple(groups)


def cells_of(response: Response, alpha: float) -> tuple[Cell, ...]:
    """With the last factor changing fastest. A design of one factor has only its groups."""
    design, cells = response.design, []
    if not design.factorial:
        return ()
    for levels, (occasion, cell) in design.places.items():
        centre, low, high = _with_limits(response, [(occasion, cell)], alpha)
        cells.append(
            Cell(
                tuple(own.levels[j] for own, j in zip(design.factors, levels, strict=True)),
                design.sizes[cell],
                centre,
                low,
                high,
                None if design.weights is None else design.effective_sizes[cell],
            )
        )
    return tuple(cells)


def weights_by_group(design: Design) -> tuple[Floats, ...]:
    """Those of `Response.by_group`, with a mean of one over the units."""
    if design.weights is None:
        return ()
    cells = design.split(design.weights / design.weights.mean())
    return tuple(
        np.concatenate([cells[c] for levels, (_, c) in design.places.items() if levels[0] == j])
        for j in range(len(design.groups))
    )
