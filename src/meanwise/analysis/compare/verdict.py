"""What a test's result allows one to say."""

from meanwise.inference.results import TestResult

DIFFER, NO_EVIDENCE, UNDECIDED = "differ", "no evidence", "cannot decide"


def verdict(result: TestResult, alpha: float) -> str:
    """Never "no evidence" if the test could not have found any, or if unsolved resamples hid it."""
    if result.pvalue <= alpha:
        return DIFFER
    if result.status == "constant":
        return NO_EVIDENCE
    unsolved = (result.n_degenerate or 0) / (1 + (result.n_resamples or 0))
    clear = result.pvalue - unsolved > alpha >= (result.smallest_pvalue or 0)
    return NO_EVIDENCE if clear else UNDECIDED
