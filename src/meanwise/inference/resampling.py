"""Counting the resamples that are at least as extreme as the data."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.parallel import run_pieces, slices, spans
from meanwise.inference.options import OK, Options, Outcome
from meanwise.kernels.draws import ENUMERATION, PERMUTATION, Scheme, arrangements
from meanwise.kernels.lanes import WIDTH

ENOUGH_HITS = 50
"""So many extreme resamples settle a p-value to about a seventh of itself."""

MANY_TESTS = 10

Simulate: TypeAlias = Callable[[range], Floats]
"""It gives (problems, resamples), for the resamples with these numbers."""


def takes_long(rows: int, d: int, n_tests: int) -> bool:
    """Whether so many resampled tests of this size take over about a tenth of a second."""
    return n_tests >= MANY_TESTS or rows * d * d >= 20_000


def extremeness(signed: Floats, alternative: str) -> Floats:
    """A signed statistic, turned so that larger is further toward the alternative."""
    if alternative == "two-sided":
        return np.abs(signed)
    return -signed if alternative == "less" else signed


def reach(observed: Floats) -> Floats:
    """What a resample must reach to count: the observed value, less room for rounding."""
    return observed * (1 - 1e-9 * np.sign(observed)) - 1e-12


def permutation_scheme(edges: Ints, n_resamples: int) -> Scheme:
    """Every arrangement if there are no more than were asked for, and a sample otherwise."""
    total = arrangements(edges)
    return Scheme(ENUMERATION, total) if total <= n_resamples else Scheme(PERMUTATION)


def resamples_to_reach(level: float, n_resamples: int) -> int:
    """As many as were asked for, unless they cannot give a p-value as low as the level."""
    return n_resamples if (n_resamples + 1) * level > 1 - 1e-9 else math.ceil(3 / level - 1e-6) - 1


def _first_hits(
    extreme_among: Callable[[range], Flags], problems: int, stage: range, step: int
) -> Ints:
    hits, counts = np.zeros((problems, ENOUGH_HITS), np.int64), np.zeros(problems, np.int64)
    for piece in slices(len(stage), step):
        numbers = stage[piece]
        owners, places = np.nonzero(extreme_among(numbers))
        new = np.bincount(owners, minlength=problems)
        ranks = np.arange(len(owners)) + (counts - np.cumsum(new) + new)[owners]
        first = ranks < ENOUGH_HITS
        hits[owners[first], ranks[first]] = numbers.start + places[first] + 1
        counts += new
    return hits


def _hits_to_exceed(level: float, size: int) -> int:
    """With so many extreme resamples the p-value is over the level, whatever the rest give."""
    return int(level * (size + 1) + 1e-6) + 1


def _growing(size: int, first: int, step: int, growth: int) -> Iterator[range]:
    """Pieces of range(size), each `growth` times all before it, to draw few past an early stop."""
    start = 0
    while start < size:
        length = min(step, math.ceil(max(first, growth * start) / WIDTH) * WIDTH)
        yield range(start, min(size, start + length))
        start += length


def _one_until_settled(
    observed: Floats, simulate: Simulate, options: Options, pieces: Iterable[range], enough: int
) -> Outcome:
    """Stop at the `enough`-th extreme resample; p is then their share (Besag and Clifford)."""
    threshold, size, nulls, hits = reach(observed), options.n_resamples, [], 0
    for null in run_pieces(simulate, pieces, options.n_jobs):
        places = np.flatnonzero(~(null[0] < threshold))[: enough - hits]
        hits += len(places)
        nulls.append(null[:, : places[-1] + 1] if hits == enough else null)
        if hits == enough:
            break
    null = np.concatenate(nulls, axis=1)
    drawn = null.shape[1]
    p = hits / drawn if drawn < size else (1 + hits) / (size + 1)
    outcome = Outcome(observed, np.where(np.isnan(observed), np.nan, p), np.full(1, OK))
    outcome.n_resamples, outcome.n_planned = drawn, size if drawn < size else None
    outcome.threshold, outcome.null = threshold, null if options.keep_null else None
    return outcome


def _many_until_settled(
    observed: Floats, among: Callable[[Ints], Simulate], size: int, step: int, enough: int
) -> Outcome:
    """Leave each problem once it has `enough` extreme resamples. Its p-value is then too low."""
    threshold, hits = reach(observed), np.zeros(len(observed), np.int64)
    for numbers in _growing(size, 2 * enough, step, growth=2):
        if not len(unsettled := np.flatnonzero(hits < enough)):
            break
        null = among(unsettled)(numbers)
        hits[unsettled] += (~(null < threshold[unsettled, None])).sum(axis=1)
    pvalue = np.where(np.isnan(observed), np.nan, (1 + hits) / (size + 1))
    return Outcome(observed, pvalue, np.full(len(observed), OK), n_resamples=size)


def by_resampling(
    observed: Floats,
    simulate: Simulate,
    options: Options,
    step: int,
    total: int = 0,
    signed: bool = False,
    among: Callable[[Ints], Simulate] | None = None,
    any_pieces: bool = False,
) -> Outcome:
    """Count the simulated statistics that are at least as extreme as the observed ones.

    `simulate` is asked for at most `step` resamples at a time. A `total` says that this many of
    them are all the arrangements there are. `among` gives `simulate` for some of the problems, so
    that those which are settled can be left. With `any_pieces`, how the resamples are cut into
    pieces changes none of them.
    """
    size = total or options.n_resamples
    if options.settled_above is not None and not (total or signed):
        enough = _hits_to_exceed(options.settled_above, size)
        if len(observed) == 1:
            enough = max(enough, ENOUGH_HITS)
            pieces = _growing(size, 5 * enough, step, growth=6) if any_pieces else spans(size, step)
            return _one_until_settled(observed, simulate, options, pieces, enough)
        if among is not None:
            return _many_until_settled(observed, among, size, step, enough)
    threshold = reach(extremeness(observed, options.alternative) if signed else observed)
    if options.stage is not None:

        def extreme_among(numbers: range) -> Flags:
            null = simulate(numbers)
            return ~(
                (extremeness(null, options.alternative) if signed else null) < threshold[:, None]
            )

        hits = _first_hits(extreme_among, len(observed), options.stage, step)
        return Outcome(observed, np.zeros(len(observed)), hits=hits)

    def count(numbers: range) -> tuple[Ints, Floats | None]:
        null = simulate(numbers)
        turned = extremeness(null, options.alternative) if signed else null
        # Counting those below leaves a resample with no solution among the extreme.
        below = (turned < threshold[:, None]).view(np.uint8)
        below = below.sum(axis=1, dtype=np.uint16 if len(numbers) < 2**16 else np.int32).astype(int)
        return len(numbers) - below, null if options.keep_null else None

    extreme, nulls = np.zeros(len(observed), np.int64), []
    for counts, null in run_pieces(count, spans(size, step), options.n_jobs):
        extreme += counts
        if null is not None:
            nulls.append(null)
    pvalue = np.maximum(extreme, 1) / size if total else (1 + extreme) / (size + 1)
    pvalue, status = np.where(np.isnan(observed), np.nan, pvalue), np.full(len(observed), OK)
    outcome = Outcome(observed, pvalue, status, n_resamples=size, exact=total > 0)
    outcome.threshold, outcome.null = threshold, np.concatenate(nulls, axis=1) if nulls else None
    return outcome
