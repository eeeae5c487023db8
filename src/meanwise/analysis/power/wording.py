"""The answer of a power analysis, in plain words."""

from collections.abc import Sequence

from meanwise.analysis.power.result import PowerResult
from meanwise.base.errors import listing
from meanwise.base.voice import option
from meanwise.design.kinds import KINDS


def answer(result: PowerResult, test: str, between: Sequence[str]) -> str:
    """The size that is needed by this test, and how sure of it the pilot is."""
    kind, needed = KINDS.find(result.design), result.n_needed
    if result.shrinkage == 0:
        return (
            f"By {test}, the pilot's own effect cannot be told from chance, so it gives no size to "
            f"plan for. Give {option('effect')} the change in a part that would matter."
        )
    units = f"{kind.unit}s"
    if not kind.paired:
        units += f" {_in_each(result, between)}"
    goal = f"{100 * result.target:g}% power to detect {result.effect}"
    goal += f" ({test}, level {result.alpha:g})"
    if needed is None:
        return f"Even {result.curve[-1].n:,} {units} do not give {goal}."
    if needed == result.curve[0].n:
        return f"As few as {needed:,} {units}, the fewest tried, give {goal}.{_range(result)}"
    return f"About {needed:,} {units} give {goal}.{_range(result)}"


def _in_each(result: PowerResult, between: Sequence[str]) -> str:
    if not result.by:
        return "in each group"
    return f"for each {'combination' if len(between) > 1 else 'level'} of {listing(between)}"


def _range(result: PowerResult) -> str:
    low, high = result.n_low, result.n_high
    if low is None or low == high:
        return ""
    if high is None:
        return " The pilot is too small to set an upper limit on that."
    if low == result.curve[0].n:
        return f" Allowing for the pilot's error, up to {high:,} may be needed."
    return f" Allowing for the pilot's error, {low:,} to {high:,} are needed (95% range)."
