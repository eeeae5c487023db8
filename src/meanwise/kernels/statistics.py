"""The statistics that the kernels know, as small values whose type selects the code.

Numba cannot cache a kernel that takes a function, but it can cache one for each of these types.
"""

from typing import Any, NamedTuple

from numba.extending import overload

from meanwise.kernels.compiling import HELPER_OPTIONS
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
_SOLVERS = {Quadratic: quadratic, El: el, Eel: eel}


def solve(statistic: Statistic, table: Any, edges: Any, work: Any) -> Any:
    """The statistic of the sixteen problems that `table` and `work.counts` describe."""
    raise TypeError("Only a kernel can call this.")


@overload(solve, jit_options=HELPER_OPTIONS, strict=False)
def _solve(statistic: Any, table: Any, edges: Any, work: Any) -> Any:
    solver = _SOLVERS[statistic.instance_class]
    return lambda statistic, table, edges, work: solver(table, edges, work, statistic[0])
