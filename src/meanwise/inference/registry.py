"""The tests that `compare`, `scan` and `simulate` can use. A new one needs a line here."""

from dataclasses import replace

from meanwise.base.errors import check_choice
from meanwise.inference.means import (
    chen_qin,
    hotelling,
    james,
    likelihood,
    permanova,
    wald,
    welch,
    wmw,
)
from meanwise.inference.means.one_sample import ONE_SAMPLE
from meanwise.inference.method import Method

METHODS = {
    method.name: method
    for method in (
        hotelling.HOTELLING,
        james.JAMES,
        likelihood.EL,
        likelihood.EEL,
        welch.WELCH,
        wmw.WMW,
        wald.WALD,
        chen_qin.CHEN_QIN,
        permanova.PERMANOVA,
    )
}

_PAIRED = {
    name: replace(
        method,
        title=method.title.replace("one-sample", "paired"),
        hypothesis="The mean difference within subjects is zero.",
    )
    for name, method in ONE_SAMPLE.items()
}
# With one sample there is one covariance, and nothing is left between these tests and their peers.
_PAIRED |= {"james": _PAIRED["hotelling"], "welch": _PAIRED["t"]}


def find_method(name: str, paired: bool = False) -> Method:
    """The test of this name, or its form for differences within subjects."""
    methods = _PAIRED if paired else METHODS
    check_choice("For paired data, the test" if paired else "The test", name, methods)
    return methods[name]
