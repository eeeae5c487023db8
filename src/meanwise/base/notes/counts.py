"""Notes on counts and intensities, and on their depth."""

from meanwise.base.errors import listing
from meanwise.base.notes import Advice, Note


class DepthsDiffer(Advice, code="depths-differ"):
    ratio: float
    words = """One group's rows are {ratio:.1f} times as deep as another's. A replaced zero depends
        on its row's depth, so that alone can make the groups differ. To bring them to one depth,
        use:"""

    @property
    def options(self) -> dict[str, object]:
        return {"zeros": "rarefy"}


class NoSingletons(Note, code="no-singletons"):
    smallest: float
    ratio: float
    words = """No count is under {smallest:.0f}, and one group is {ratio:.1f} times as deep as
        another. If smaller counts were removed, the shallow rows lost more, and rare features can
        seem to differ. Use the table from before that step, if there is one."""


class ShallowRows(Note, code="shallow-rows"):
    rows: tuple[tuple[str, int], ...]  # Each with its total.
    words = """Under a tenth of their group's median depth, and still in use: {which}. If they are
        failed libraries, leave them out."""

    @property
    def which(self) -> str:
        return listing((f"{row} with {total:,}" for row, total in self.rows), 3)


class SharesAsCounts(Note, code="shares-as-counts"):
    words = """The values are shares, so each row's smallest was taken for one read, and the depths
        are estimates. The counts themselves would be safer."""


class LooksLikeCounts(Advice, code="looks-like-counts"):
    ratio: float
    estimated: bool  # Many are fractions.
    left_out: tuple[str, ...]  # The options that would be in the way.
    words = """These look like counts, and the rows' totals differ up to {ratio:.1f}-fold. Scanned
        as they stand, they can differ by depth alone. To scan them as counts, use:"""

    @property
    def options(self) -> dict[str, object]:
        defaults = {"correction": "bh", "zeros": "auto", "log2": False}
        options = {"geometry": "logratio"} | {name: defaults.get(name) for name in self.left_out}
        return options | {"zeros": "rarefy"} if self.estimated else options


class RanksFeelDepth(LooksLikeCounts, code="ranks-feel-depth"):
    words = """One group's rows are {ratio:.1f} times as deep as another's, and so have fewer zeros.
        A rank test finds that difference even where the taxa are the same. For one that does not,
        use:"""


class CountsRounded(Note, code="counts-rounded"):
    words = "The values were taken for estimated counts, and rounded to whole numbers."


class SharesMoveTogether(Note, code="shares-move-together"):
    words = """Each part is measured against its whole row, so a change in a few moves all the rest.
        That may be why most differ here."""


class OneWayFindings(Note, code="one-way-findings"):
    direction: str
    words = """Nearly all the findings are {direction}. If the rows were not normalised, that may be
        only how much of each sample was measured."""


class LooksUnlogged(Advice, code="looks-unlogged"):
    words = """These look like intensities that have not been logged. As they stand, the largest
        values rule each mean, and a zero counts as a measurement. To take logarithms, use:"""

    @property
    def options(self) -> dict[str, object]:
        return {"log2": True}


class TryModerated(Advice, code="try-moderated"):
    smallest: int
    is_caution = False
    words = """With only {smallest} in a group, each feature's own variance is uncertain, which
        costs power and can give false findings. The moderated test borrows from the others:"""

    @property
    def options(self) -> dict[str, object]:
        return {"test": "moderated"}


class NothingResampled(Note, code="nothing-resampled"):
    calibration: str
    words = """Nothing was resampled, since the '{calibration}' calibration needs no resamples. For
        one that does, use {option:calibration=permutation}."""


class TinyGroups(Note, code="tiny-groups"):
    smallest: int
    unit: str
    words = """With {smallest} {unit}s in a group, this test can find something in 10 to 20% of real
        data sets in which nothing differs. If only a few features are found, they may be chance."""


class NoClearMajority(Note, code="no-clear-majority"):
    n_found: int
    n_tested: int
    words = """Each feature is measured against those that did not change, and with {n_found:,}
        found among {n_tested:,} it is not clear which those are. The features do differ in their
        ratios to each other, but which rose and which fell is uncertain."""


class OnlyInSomeGroups(Note, code="only-in-some-groups"):
    features: tuple[str, ...]
    words = """Measured in most of one group and never in another, so without a p-value: {some}.
        These may differ most of all."""

    @property
    def some(self) -> str:
        return listing(self.features, 4)


class NotFeatures(Note, code="not-features"):
    features: tuple[str, ...]
    words = "Set aside as decoys, contaminants, totals or unassigned reads: {some}."

    @property
    def some(self) -> str:
        return listing(self.features, 4)


class ScanFindsMore(Note, code="scan-finds-more"):
    n_found: int
    words = """A scan of the columns one by one does find {n_found:,}. The overall test can miss a
        change in a few of many, so take {those} for a lead: {option:verbose} has the list."""

    @property
    def those(self) -> str:
        return "it" if self.n_found == 1 else "each"
