"""A methods paragraph as it is written, with the references that it cites."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files

from meanwise.base.choices import SCAN_CORRECTIONS, ZERO_METHODS
from meanwise.base.errors import listing
from meanwise.coda.geometries.geometry import Geometry
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.means import find_method
from meanwise.inference.results import TestResult
from meanwise.prepare.dataset import Reading
from meanwise.prepare.zeros import ZeroReport
from meanwise.report.document import PAGE, Document

_LISTED = (files("meanwise.report") / "references.txt").read_text(encoding="utf-8")
REFERENCES = dict(line.split("|") for line in _LISTED.splitlines())
_SOURCES = {
    "em": "Palarea-Albaladejo and Martín-Fernández (2008)",
    "robust-em": "Martín-Fernández et al. (2012)",
    "multiplicative": "Martín-Fernández et al. (2003)",
    "counts": "Martín-Fernández et al. (2015b)",
    "holm": "Holm (1979)",
    "bh": "Benjamini and Hochberg (1995)",
    "by": "Benjamini and Yekutieli (2001)",
    "westfall-young": "Westfall and Young (1993)",
}
_OF_TWO_MEANS = {  # The two-means paper's calibrations of each test. In one variable, f is t.
    "welch": ("bootstrap",),
    "el": ("t", "f", "bootstrap"),
    "eel": ("t", "f", "bootstrap"),
}
_OWN = {
    "sign-flip": (
        "The sign-flip calibration is meanwise's own. It is unpublished, and its constants were "
        "tuned by simulation. It adjusts the statistic for skewness and kurtosis, and rotates the "
        "residuals of the smallest groups instead of changing their signs. In the main test, but "
        "not in its follow-ups, p is at least 0.8 of the adjusted statistic's permutation p-value "
        "where rows can be permuted. It can be liberal for skewed data in small groups that are "
        "paired or unequally spread."
    ),
    "rotation": (
        "The rotation test is meanwise's own, and is unpublished. It sets the squared distance "
        "between the means against their variance, and is exact for normal rows with one "
        "covariance."
    ),
}


def calibration_in_words(name: str, n_resamples: int | None) -> str:
    """It follows "calibrated by"."""
    return CALIBRATIONS.find(name).description.format(n=n_resamples or 0)


@dataclass(frozen=True)
class Applied:
    """A test as it was run. Whose work it is depends on the shape of the problem too."""

    name: str
    calibration: str
    n_resamples: int | None
    groups: int  # Independent ones, so 1 for differences within subjects.
    dimension: int
    paired: bool
    plain: bool  # It compares groups alone, with no further factor, covariate or weights.

    @classmethod
    def of(cls, test: TestResult, paired: bool, plain: bool) -> "Applied":
        shape, n_resamples = (len(test.sizes), test.dimension), test.n_planned or test.n_resamples
        return cls(test.name, test.calibration, n_resamples, *shape, paired, plain)

    @property
    def title(self) -> str:
        return find_method(self.name, self.paired).title

    @property
    def source(self) -> str | None:
        """Of the statistic."""
        if self.name == "welch" and self.groups > 2:
            return "Welch (1951)"
        return find_method(self.name, self.paired).source

    @property
    def calibration_source(self) -> str | None:
        """Of the calibration, where that is a published work other than the statistic's."""
        if self.calibration == "efficient-bootstrap":
            return "Chatzipantsiou et al. (2020)"
        two_means = self.groups == 2 and self.dimension == 1
        if two_means and self.calibration in _OF_TWO_MEANS.get(self.name, ()):
            return "Tsagris et al. (2020)"
        unpooled = self.name in ("james", "el", "eel") or (self.name == "wald" and self.plain)
        if not unpooled or self.groups == 1:
            return None
        if self.groups > 2:
            return {"t": "Welch (1951)", "f": "Zhang (2012)"}.get(self.calibration)
        if self.calibration == "f" and self.dimension > 1:  # In one variable it is Welch's t.
            return "Krishnamoorthy and Yu (2004)"
        return None

    @property
    def sources(self) -> list[str]:
        return [source for source in (self.source, self.calibration_source) if source]


class Paragraph:
    """Its sentences so far, and their sources."""

    def __init__(self) -> None:
        self.sentences: list[str] = []
        self.cited: set[str] = set()

    def say(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def cite(self, *sources: str | None) -> str:
        """' (Holm, 1979)', or several with semicolons between."""
        named = [source for source in dict.fromkeys(sources) if source is not None]
        if not named:
            return ""
        self.cited.update(named)
        short = (source.removesuffix(")").replace(" (", ", ") for source in named)
        return f" ({'; '.join(short)})"

    def data(self, geometry: Geometry, zeros: ZeroReport | None, reading: Reading | None) -> None:
        if geometry.words.methods is not None:
            self.say(f"{geometry.words.methods}{self.cite(geometry.words.source)}.")
        if reading is not None and reading.censored:
            parts = listing(own.describe() for own in reading.censored)
            self.say(f"Where detection limits differed, all rows were censored alike: {parts}.")
        if zeros is not None and zeros.depth is not None:
            self.say(
                "Each count was replaced by the expected harmonic number of its value when "
                f"rarefied to {zeros.depth:,.0f}, the smallest of the groups' 10% quantiles of "
                "depth. That treatment is meanwise's own, and is unpublished."
            )
        elif zeros is not None:
            how = f"{ZERO_METHODS[zeros.method]}{self.cite(_SOURCES[zeros.method])}"
            if zeros.assumed_limits:
                how += ", taking the smallest observed value as the limit where none was stated"
            self.say(f"Zeros ({zeros.n_replaced:,} cells) were treated by {how}.")

    def calibration(self, test: Applied) -> str:
        how = calibration_in_words(test.calibration, test.n_resamples)
        return f"{how}{self.cite(test.calibration_source)}"

    def test(self, test: Applied) -> str:
        return f"{test.title}{self.cite(test.source)}, calibrated by {self.calibration(test)}"

    def same_test(self, main: Applied, pairs: Iterable[Applied]) -> str:
        """For pairs that had the `main` test. Its form for two groups may be another's work."""
        others = [source for pair in pairs for source in pair.sources if source not in main.sources]
        if not others:
            return "the same test"
        return f"the same test in its form for two groups{self.cite(*others)}"

    def own_procedures(self, calibrations: Iterable[str]) -> None:
        for name in dict.fromkeys(calibrations):
            if name in _OWN:
                self.say(_OWN[name])

    def correction(self, name: str) -> str:
        return f"the {SCAN_CORRECTIONS[name]} method{self.cite(_SOURCES.get(name))}"

    def close(self, document: Document, version: str) -> None:
        document.add("heading", "Methods", PAGE)
        document.text(" ".join([*self.sentences, f"The analysis used meanwise {version}."]), PAGE)
        document.items((REFERENCES.get(source, source) for source in sorted(self.cited)), PAGE)
