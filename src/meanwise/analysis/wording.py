"""A comparison in plain words."""

import math

from meanwise.analysis.choosing import DIFFER, UNDECIDED
from meanwise.analysis.comparison import Comparison
from meanwise.analysis.followups import PartRatio
from meanwise.base.errors import counted, listing
from meanwise.base.numbers import number, p_is

MEANS = {"logratio": "geometric centres", "linear": "arithmetic mean shares", "real": "means"}
_MOST_PAIRS, _MOST_PARTS = 6, 3
BOX_LEVEL = 0.005
"""Box's M rejects so readily that the groups paper judges it at this level."""


def hypothesis(geometry: str, design: str, covariates: tuple[str, ...], ranks: bool = False) -> str:
    """What the main test asks."""
    what = {
        "logratio": "geometric centres (log-ratio geometry: only ratios between parts matter)",
        "linear": "arithmetic mean shares (linear geometry: each row is closed to one)",
        "real": "means (real geometry: the variables as given)",
    }[geometry]
    what = "distributions (a rank test, which does not test means)" if ranks else what
    given = f", given {listing(covariates)}" * bool(covariates)
    within = {"paired": ", within subjects", "nested": ", taking each subject once"}.get(design, "")
    return f"The groups have equal {what}{within}{given}."


def answer(result: Comparison) -> str:
    """The answer, in a sentence."""
    test, names = result.test, [group.name for group in result.groups]
    who = listing(names) if len(names) <= 4 else f"the {len(names)} groups"
    what = "distributions" if test.name == "wmw" else MEANS[result.geometry]
    evidence = f"({test.title.removeprefix('the ')}, {test.calibration}, {p_is(test.pvalue)})"
    if result.verdict == DIFFER:
        return f"The {what} of {who} differ {evidence}."
    if result.verdict == UNDECIDED:
        why = (
            "gives no p-value" if math.isnan(test.pvalue) else f"cannot reach p = {result.alpha:g}"
        )
        return f"Cannot decide whether the {what} of {who} differ: the test {why} here {evidence}."
    if test.status == "constant":
        return f"Every row of {who} is the same, so there is no difference to test."
    return f"There is no evidence that the {what} of {who} differ {evidence}."


def _part(row: PartRatio, geometry: str) -> str:
    if geometry == "logratio":
        # Enough digits that neither end of the interval is rounded to 1.
        gap = min(abs(math.log(end)) for end in (row.low, row.high, 2) if 0 < end < math.inf)
        digits = min(5, max(2, 1 + math.ceil(-math.log10(gap + 1e-9) + 0.3)))
        value, low, high = (
            number(x, digits - (x < 1 and digits > 2)) for x in (row.estimate, row.low, row.high)
        )
        return f"{row.part} is {value} times as high in {row.group} as in {row.reference}, {low} to {high}"
    scale, unit = (100, " percentage points") if geometry == "linear" else (1, "")
    low, high = (number(scale * x, 2) for x in sorted(map(abs, (row.low, row.high))))
    side = "higher" if row.estimate > 0 else "lower"
    return f"{row.part} is {number(scale * abs(row.estimate), 2)}{unit} {side} in {row.group} than in {row.reference}, {low} to {high}"


def findings(result: Comparison) -> tuple[str, ...]:
    """Which groups differ, and which parts drive it."""
    if result.verdict != DIFFER:
        return ()
    lines, apart = [], [pair for pair in result.pairs if pair.verdict == DIFFER]
    if len(result.groups) > 2 and result.pairs:
        named = [
            f"{pair.group} from {pair.reference} (adjusted {p_is(pair.adjusted)})" for pair in apart
        ]
        rest = len(result.pairs) - len(apart)
        others = (
            f" The other {counted(rest, 'pair').removeprefix('1 ')} cannot be told apart."
            * bool(rest)
        )
        lines.append(
            f"These differ: {listing(named, _MOST_PAIRS)}.{others}"
            if apart
            else "No one pair of groups can be told apart."
        )
    if result.ratios is not None:
        pairs = {(pair.group, pair.reference) for pair in apart}
        rows = [
            row for row in result.ratios.rows if row.differs and (row.group, row.reference) in pairs
        ]
        ratio = result.geometry == "logratio"
        rows.sort(
            key=lambda row: (
                -abs(math.log(row.estimate) if ratio else row.estimate / (row.high - row.low))
            )
        )
        shown = rows if len(rows) <= _MOST_PARTS + 2 else rows[: _MOST_PARTS + 1]
        lines += [f"{_part(row, result.geometry)}." for row in shown]
        lines += [
            f"{len(rows) - len(shown)} more of the parts' intervals exclude no difference."
        ] * (len(rows) > len(shown))
        lines += ["No one part's interval excludes no difference."] * (not rows and bool(apart))
    if result.scan is not None:
        lines.append(result.scan.answer)
    return tuple(lines)


def assumptions(result: Comparison) -> tuple[str, ...]:
    """Whether normality and equal covariance hold, and what follows if they do not."""
    lines, doubts, holds = [], [], []
    if result.radii is not None:
        p = result.radii.anderson_darling.pvalue
        (doubts if p <= result.alpha else holds).append(f"normality (radii, {p_is(p)})")
    if result.box_m is not None:
        p = result.box_m.pvalue
        (doubts if p <= BOX_LEVEL else holds).append(f"equal covariances (Box's M, {p_is(p)})")
    if doubts:
        test = result.test
        robust = test.calibration == "bootstrap" and (
            test.name != "hotelling" or result.design == "paired"
        )
        advice = "The main test needs neither" if robust else "Bootstrap James needs neither"
        lines.append(
            f"The data contradict {listing(doubts)}. {advice}, unlike MANOVA and the lattice."
        )
    if holds:
        lines.append(f"Nothing speaks against {listing(holds, last='or')}.")
    if result.lattice is not None:
        differ = {
            "no difference": "neither centres nor covariances",
            "both": "both centres and covariances",
        }
        found = differ.get(result.lattice.conclusion, f"{result.lattice.conclusion} only")
        lines.append(f"By the lattice of normal models, the groups differ in {found}.")
    if result.permanova is not None and (spread := result.permanova.dispersion) is not None:
        found = "differ" if spread.pvalue <= result.alpha else "show no difference"
        lines.append(
            f"The groups {found} in dispersion ({p_is(spread.pvalue)}); PERMANOVA assumes none."
        )
    return tuple(lines)
