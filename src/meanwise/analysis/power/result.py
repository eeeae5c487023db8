"""What `power` returns."""

from dataclasses import dataclass, field

from meanwise.base.records import BULKY, Noted
from meanwise.prepare.dataset import Reading
from meanwise.prepare.zeros import ZeroReport
from meanwise.version import __version__


@dataclass(frozen=True)
class PowerPoint:
    """The `power` with `n` rows (or subjects) in each group, and its standard error."""

    n: int
    power: float
    se: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PowerResult(Noted):
    """The power `curve`, and `n_needed` in each group for the `target` (None if out of reach)."""

    answer: str
    hypothesis: str
    n_needed: int | None
    target: float
    curve: tuple[PowerPoint, ...]
    effect: str
    geometry: str
    design: str
    groups: tuple[str, ...]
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
