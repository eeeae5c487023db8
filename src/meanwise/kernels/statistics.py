"""The statistics that the kernels know, as small values whose type selects the code.

Numba cannot cache a kernel that takes a function, but it can cache one for each of these types.
"""

from typing import Any, NamedTuple

from meanwise.kernels.compiling import dispatch
from meanwise.kernels.eel import eel
from meanwise.kernels.el import el
from meanwise.kernels.quadratic import quadratic


class Quadratic(NamedTuple):
    """James's statistic, or with `pool` Hotelling's."""

    pool: bool = False


class El(NamedTuple):
    """The empirical likelihood statistic; `polish` where the weights are wanted."""

    polish: bool = False


class Eel(NamedTuple):
    """The exponential empirical likelihood statistic; `polish` where the weights are wanted."""

    polish: bool = False


Statistic = Quadratic | El | Eel


def _quadratic(statistic: Quadratic, table: Any, edges: Any, work: Any) -> Any:
    return quadratic(table, edges, work, statistic.pool)


def _el(statistic: El, table: Any, edges: Any, work: Any) -> Any:
    return el(table, edges, work, statistic.polish)


def _eel(statistic: Eel, table: Any, edges: Any, work: Any) -> Any:
    return eel(table, edges, work, statistic.polish)


_SOLVERS: dict[type, Any] = {Quadratic: _quadratic, El: _el, Eel: _eel}


def solve(statistic: Statistic, table: Any, edges: Any, work: Any) -> Any:
    """The statistic of the problems, one to a lane, that `table` and `work.counts` describe."""
    raise TypeError("Only a kernel can call this.")


dispatch(solve, lambda statistic, *others: _SOLVERS[statistic.instance_class])
