"""Tests of means, a file each. A new one needs a line here."""

from typing import TYPE_CHECKING

from meanwise.base.registry import Registry

if TYPE_CHECKING:
    from meanwise.inference.method import Method

METHODS: "Registry[Method]" = Registry(
    "The test",
    __name__,
    {
        "hotelling": "hotelling:HOTELLING",
        "james": "james:JAMES",
        "el": "likelihood:EL",
        "eel": "likelihood:EEL",
        "welch": "welch:WELCH",
        "wmw": "wmw:WMW",
        "wald": "wald:WALD",
        "chen-qin": "chen_qin:CHEN_QIN",
        "rotation": "rotation:ROTATION",
        "permanova": "permanova:PERMANOVA",
    },
)
PAIRED_METHODS: "Registry[Method]" = Registry(
    "For paired data, the test",
    __name__,
    {
        "hotelling": "one_sample:PAIRED_HOTELLING",
        "t": "one_sample:PAIRED_T",
        "el": "one_sample:PAIRED_EL",
        "eel": "one_sample:PAIRED_EEL",
        "chen-qin": "one_sample:PAIRED_CHEN_QIN",
        "rotation": "one_sample:PAIRED_ROTATION",
        "wald": "wald:WALD",
        # With one sample there is one covariance, and these are the same as the first two.
        "james": "one_sample:PAIRED_HOTELLING",
        "welch": "one_sample:PAIRED_T",
    },
)


def find_method(name: str, paired: bool = False) -> "Method":
    """The test of this name, or its form for differences within subjects."""
    return (PAIRED_METHODS if paired else METHODS).find(name)
