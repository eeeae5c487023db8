"""The options of `compare`, `scan` and `power`, whose docstrings describe them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from meanwise.base import choices
from meanwise.base.parallel import Progress
from meanwise.base.spec import choice, flag, repeatable, switch
from meanwise.base.typed_words import numbers_by_part, whole_numbers
from meanwise.coda.geometries import GEOMETRIES
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.means import METHODS
from meanwise.prepare.spec import DataSpec

if TYPE_CHECKING:
    from meanwise.base.arrays import Seed
else:  # Its module loads NumPy.
    Seed = Any

_TESTS = (
    f"{', '.join(METHODS)}; for pairs, t. "
    "Compare and power choose by the design; compare also takes all."
)
_SCAN_TESTS = "welch", "moderated", "wmw", "el", "eel", "hotelling"


def _resamples(word: str) -> Any:
    """Anything but a number or "auto" is refused with the other options."""
    return int(word) if re.fullmatch(r"\s*[+-]?\d{1,18}\s*", word) else word


def _partition(path: str) -> Any:
    from meanwise.tables.partition import read_partition

    return read_partition(path)


@dataclass(frozen=True, kw_only=True, eq=False)
class AnalysisSpec(DataSpec):
    """What all three have: the data, the test, and how the work is run."""

    test: str | None = flag(None, "NAME", _TESTS, menu=METHODS)
    calibration: str | None = flag(
        None, "NAME", f"{', '.join(CALIBRATIONS)}, as the test allows.", menu=CALIBRATIONS
    )
    n_resamples: int = flag(9999, "N", "For each resampled p-value.", int)
    alpha: float = flag(0.05, "LEVEL", "The level of the tests.", float)
    rng: Seed = flag(None, "N", "By default a new one, which is printed.", int)
    n_jobs: int | None = flag(None, "N", "Threads. By default, all usable cores.", int)
    progress: Progress = None


@dataclass(frozen=True, kw_only=True, eq=False)
class CompareSpec(AnalysisSpec):
    """The options of `compare`."""

    test: str | None = flag(None, "NAME", _TESTS, menu=(*METHODS, "all"))
    reference: Any = flag(None, "GROUP", "Follow up each group against this one, not all pairs.")
    sbp: Any = flag(
        None,
        "FILE",
        "The balances: rows of 1, -1 and 0 under the parts' names.",
        _partition,
        title="Balances",
    )
    balance_test: str = choice("welch", choices.BALANCE_TESTS, "The t-test of each balance.")
    interval: str | None = choice(
        None, choices.INTERVALS, "For each part. By default symmetric-t, or t in tiny groups."
    )
    correction: str = choice("holm", choices.CORRECTIONS, "For the follow-ups' p-values.")
    check_size: bool = switch("Simulate how often each test wrongly rejects for groups like these.")
    adaptive: bool = switch(
        "Though a test is named, give each pair its own, and take the default's second look."
    )

    @property
    def adapts(self) -> bool:
        """Whether each pair gets the test that suits it."""
        return self.adaptive or (self.test in (None, "all") and not self.calibration)

    def __post_init__(self) -> None:
        object.__setattr__(self, "interval", self.interval or None)  # "" too asks for the default.
        super().__post_init__()


@dataclass(frozen=True, kw_only=True, eq=False)
class ScanSpec(AnalysisSpec):
    """The options of `scan`. Arrays need no group."""

    group: str | None = None
    geometry: Any = choice(None, GEOMETRIES, "By default real; logratio for a BIOM file of counts.")
    test: str | None = flag(
        None,
        "NAME",
        f"{', '.join(_SCAN_TESTS)}. By default welch; moderated for counts.",
        menu=_SCAN_TESTS,
    )
    n_resamples: Any = flag(
        9999, "N | auto", "For each resampled p-value; auto stops once it is settled.", _resamples
    )
    merge: None = field(default=None, init=False)
    weights: None = field(default=None, init=False)
    total: None = field(default=None, init=False)
    trend: bool = switch("Let the moderated test's prior variance follow the features' means.")
    presence: bool = switch("In a scan of counts, also test how often each feature is present.")
    pairs: bool = switch("Also test each pair of groups.")
    reference: Any = flag(None, "GROUP", "Put this group first, and test each against it.")
    alternative: str = choice(
        "two-sided", choices.ALTERNATIVES, "How the first mean stands to the second."
    )
    correction: str = choice("bh", choices.SCAN_CORRECTIONS, "For the number of features.")
    executor: Any = None

    @property
    def first_group(self) -> Any:
        """The reference, so that every ratio is over it."""
        return self.reference


@dataclass(frozen=True, kw_only=True, eq=False)
class PowerSpec(AnalysisSpec):
    """The options of `power`."""

    n_resamples: int = 299
    effect: float | Mapping[str, float] | None = repeatable(
        None,
        "MULTIPLE | PART=CHANGE",
        "A multiple of the observed effect; or how a part of the last group differs, as a ratio "
        "for log-ratios and otherwise a difference.",
        partial(numbers_by_part, "--effect"),
    )
    term: str | None = flag(
        None, "A | A:B", "With --by, the effect to detect. By default the first interaction."
    )
    sizes: Sequence[int] | None = flag(
        None, "N1,N2,...", "In each cell. By default they grow.", partial(whole_numbers, "--sizes")
    )
    target: float = flag(0.8, "POWER", "The power wanted.", float)
    replicates: int = flag(1000, "N", "At each size.", int)
    executor: Any = None

    @property
    def states_effect(self) -> bool:
        """Whether the effect owes nothing to the pilot's own."""
        return isinstance(self.effect, Mapping)
