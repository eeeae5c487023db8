"""Whether the assumptions hold, in words."""

from meanwise.analysis.compare.result import Comparison
from meanwise.analysis.compare.wording import main_method
from meanwise.base.errors import listing
from meanwise.base.numbers import p_is
from meanwise.design.kinds import KINDS
from meanwise.inference.calibrations import CALIBRATIONS

BOX_LEVEL = 0.005
"""Box's M rejects so readily that Martín-Fernández et al. (2015) judge it at this level."""


def assumptions(result: Comparison) -> tuple[str, ...]:
    """Whether normality and equal covariance hold, and what follows if they do not."""
    lines, doubts, holds = [], list[str](), list[str]()
    if result.radii is not None:
        p = result.radii.anderson_darling.pvalue
        normal = (
            "normality" if KINDS.find(result.design).paired else "normality with one covariance"
        )
        (doubts if p <= result.alpha else holds).append(f"{normal} (radii, {p_is(p)})")
    if result.box_m is not None:
        p = result.box_m.pvalue
        if BOX_LEVEL < p <= result.alpha:
            lines.append(
                f"Box's M leaves equal covariances in doubt ({p_is(p)}, judged at {BOX_LEVEL})."
            )
        else:
            (doubts if p <= BOX_LEVEL else holds).append(f"equal covariances (Box's M, {p_is(p)})")
    if doubts:
        method, calibration = main_method(result), CALIBRATIONS.find(result.test.calibration)
        robust = not (method.pools or method.ranks) and (
            calibration.repeats_rows or not method.inverts
        )
        them = "these" if len(doubts) > 1 else "this"
        advice = "The main test does not rest" if robust else "A bootstrap test does not rest"
        classical = "" if result.manova is None else ", though MANOVA does"
        lines.append(f"The data contradict {listing(doubts)}. {advice} on {them}{classical}.")
    if holds:
        lines.append(f"Nothing speaks against {listing(holds, last='or')}.")
    if result.lattice is not None:
        conclusion = result.lattice.conclusion
        what = "both centres and covariances" if conclusion == "both" else f"{conclusion} only"
        what = "neither centres nor covariances" if conclusion == "no difference" else what
        lines.append(f"By the lattice of normal models, the groups differ in {what}.")
    if result.permanova is not None and (spread := result.permanova.dispersion) is not None:
        claim = "differ" if spread.pvalue <= result.alpha else "show no difference"
        lines.append(
            f"The groups {claim} in dispersion ({p_is(spread.pvalue)}); PERMANOVA assumes none."
        )
    return tuple(lines)
