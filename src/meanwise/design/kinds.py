"""How the rows of a table stand to the independent units, and the words for each way."""

from dataclasses import dataclass

from meanwise.base.registry import Registry


@dataclass(frozen=True)
class Kind:
    """What a result's `design` names."""

    name: str
    unit: str  # What one independent unit is called.
    paired: bool = False  # Every unit is in every group.
    qualifier: str = ""  # It ends the hypothesis in words.
    analysed: str | None = None  # For the methods paragraph, where the rows are not the units.


INDEPENDENT = Kind("independent", "row")
PAIRED = Kind("paired", "subject", True, ", within subjects", "differences within each subject")
NESTED = Kind(
    "nested", "subject", False, ", taking each subject once", "the centre of each subject"
)
MIXED = Kind("mixed", "subject", False, "", "the subjects")  # Factors between and within them.

KINDS: Registry[Kind] = Registry(
    "design",
    "meanwise.design",
    {
        "independent": "kinds:INDEPENDENT",
        "paired": "kinds:PAIRED",
        "nested": "kinds:NESTED",
        "mixed": "kinds:MIXED",
    },
)
