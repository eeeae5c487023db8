"""What `power` returns."""

from dataclasses import dataclass, field
from typing import Any

from meanwise.base.records import BULKY, Noted
from meanwise.prepare.dataset import Reading
from meanwise.prepare.zeros import ZeroReport
from meanwise.version import __version__


@dataclass(frozen=True)
class PowerPoint:
    """The `power` of a `test` with `n` rows (or subjects) in each group, and its standard error.

    `asymptotic` is the power by the non-central χ² distribution, for a test that has one. If the
    test is the default's `second_look`, its level is a tenth of alpha.
    """

    n: int
    power: float
    se: float
    test: str = ""
    calibration: str = ""
    asymptotic: float | None = None
    second_look: bool = False


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PowerResult(Noted):
    """The power `curve`, and `n_needed` in each group for the `target` (None if out of reach).

    Both allow for the pilot's size: the effect was multiplied by `shrinkage`. The true need lies
    from `n_low` to `n_high` with about 95% confidence; `n_high` is None if it has no bound. `test`
    and `calibration` are those at `n_needed`, or else at the largest size. With further factors
    `by`, the power is that of one `term`, and a size is that of each cell of independent units.
    """

    answer: str
    hypothesis: str
    n_needed: int | None
    n_low: int | None
    n_high: int | None
    shrinkage: float
    target: float
    curve: tuple[PowerPoint, ...]
    effect: str
    geometry: str
    design: str
    groups: tuple[str, ...]
    by: tuple[str, ...] = ()
    term: str = ""
    parts: tuple[str, ...]
    test: str
    calibration: str
    alpha: float
    replicates: int
    n_resamples: int
    zeros: ZeroReport | None
    reading: Reading
    seed: int
    version: str = __version__
    command: str = field(default="", metadata=BULKY)
    _named: dict[str, Any] = field(default_factory=dict, metadata=BULKY)  # What `command` adds.
