"""A methods paragraph, ready for a paper, with the references that it cites."""

from importlib.resources import files

from meanwise.analysis.compare.result import Comparison
from meanwise.analysis.scan.result import ScanResult
from meanwise.base.choices import SCAN_CORRECTIONS, ZERO_METHODS
from meanwise.base.errors import listing
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.kinds import KINDS
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.means import find_method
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


class _Paragraph:
    def __init__(self) -> None:
        self.sentences: list[str] = []
        self.cited: set[str] = set()

    def say(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def cite(self, source: str | None) -> str:
        if source is None:
            return ""
        self.cited.add(source)
        return f" ({source.replace(' (', ', ')}"

    def data(self, geometry: Geometry, zeros: ZeroReport | None) -> None:
        if geometry.words.methods is not None:
            self.say(f"{geometry.words.methods}{self.cite(geometry.words.source)}.")
        if zeros is not None:
            how = f"{ZERO_METHODS[zeros.method]}{self.cite(_SOURCES[zeros.method])}"
            if zeros.assumed_limits:
                how += ", taking the smallest observed value as the limit where none was stated"
            self.say(f"Zeros ({zeros.n_replaced:,} cells) were treated by {how}.")

    def test(self, name: str, calibration: str, n: int | None, paired: bool = False) -> str:
        method = find_method(name, paired)
        how = CALIBRATIONS.find(calibration).description.format(n=n or 0)
        return f"{method.title}{self.cite(method.source)}, calibrated by {how}"

    def correction(self, name: str) -> str:
        return f"the {SCAN_CORRECTIONS[name]} method{self.cite(_SOURCES.get(name))}"

    def close(self, document: Document, version: str) -> None:
        document.add("heading", "Methods", PAGE)
        document.text(" ".join([*self.sentences, f"The analysis used meanwise {version}."]), PAGE)
        document.items((REFERENCES.get(source, source) for source in sorted(self.cited)), PAGE)


def add_comparison_methods(document: Document, result: Comparison) -> None:
    """Of what this comparison did, and nothing else."""
    text, test = _Paragraph(), result.test
    geometry = GEOMETRIES.find(result.geometry)
    say, noun = text.say, geometry.words.column
    text.data(geometry, result.zeros)
    kind = KINDS.find(result.design)
    if kind.analysed is not None:
        say(f"The units of analysis were {kind.analysed} ({result.subject}).")
    if covariates := listing(result.covariates):
        say(f"Groups were adjusted for {covariates} in a linear model with common slopes.")
    main = text.test(test.name, test.calibration, test.n_resamples, kind.paired)
    say(f"The groups were compared by {main}.")
    if result.zeros is not None:
        changes = listing(check.change for check in result.zeros.sensitivity)
        say(f"The test was repeated with {changes}.")
    if len(result.pairs) > 1:
        method = text.correction(result.correction)
        say(f"Pairs of groups were compared by the same test, with p-values adjusted by {method}.")
    if (ratios := result.ratios) is not None:
        source = text.cite("Martín-Fernández et al. (2015a)" if geometry.takes_logs else None)
        say(
            f"Each {noun}'s {ratios.measure} between groups has a {ratios.interval} interval, "
            f"at a simultaneous level of {100 * ratios.confidence_level:g}% by Bonferroni's "
            f"method{source}."
        )
    if result.scan is not None:
        method = text.correction(result.scan.correction)
        say(f"Each {noun} was also compared by a t-test, with p-values adjusted by {method}.")
    if result.permanova is not None and test.name != "permanova":
        distance = "Aitchison" if geometry.takes_logs else "Euclidean"
        say(f"PERMANOVA{text.cite('Anderson (2001)')} used the {distance} distance.")
    checks = []
    if result.radii:
        checks.append(f"simulated radii tests of normality{text.cite('Aitchison (1986)')}")
    if result.box_m:
        checks.append(f"Box's M{text.cite('Box (1949)')}")
    if checks:
        say(f"Assumptions were checked by {listing(checks)}.")
    text.close(document, result.version)


def add_scan_methods(document: Document, result: ScanResult) -> None:
    """Of what this scan did."""
    text, side = _Paragraph(), "two-sided" if result.alternative == "two-sided" else "one-sided"
    geometry = GEOMETRIES.find(result.geometry)
    text.data(geometry, result.zeros)
    paired = KINDS.find(result.design).paired
    what = "feature's centred log-ratio" if geometry.takes_logs else "feature"
    test = text.test(result.test, result.calibration, result.n_resamples, paired)
    method = text.correction(result.correction)
    text.say(f"Each {what} was compared between groups by {test}.")
    text.say(f"The {side} p-values were adjusted by {method}, and judged at {result.alpha:g}.")
    text.close(document, result.version)
