"""Whatever a call returns or raises can cross to another process."""

import io
import math
import multiprocessing
import pickle
from dataclasses import is_dataclass, replace

import pandas as pd
import pytest
from support import GLASS, SAMPLES, frame_of, skewed

import meanwise as mw
from meanwise.coda.zeros import CannotFitError
from meanwise.prepare.zeros import AbsentPartsError, Remedy
from meanwise.studies.rates import Rate

X, Y = (group + 20 for group in skewed(0, (12, 14), 3))
FRAME = frame_of(X, Y)
CHOSEN = {"group": "g", "parts": "p0..p2"}
QUICK = {"n_resamples": 39, "rng": 1}
RESULTS = {
    "CanonicalVariates": lambda: mw.canonical_variates(X, Y),
    "Comparison": lambda: mw.compare(FRAME, **CHOSEN, **QUICK),
    "FollowUpResult": lambda: mw.pairwise_test(X, Y, **QUICK),
    "LatticeResult": lambda: mw.lattice_test(X, Y),
    "ManovaResult": lambda: mw.manova(X, Y),
    "PermanovaResult": lambda: mw.permanova(X, Y, **QUICK),
    "PowerResult": lambda: mw.power(FRAME, **CHOSEN, sizes=[12], replicates=20, **QUICK),
    "RadiiResult": lambda: mw.radii_test(X, Y, **QUICK),
    "ScanResult": lambda: mw.scan(FRAME, group="g", rng=1),
    "StudyResult": lambda: mw.simulate("univariate-tiny", replicates=2, rng=1),
    "TestResult": lambda: mw.el_test(X, Y, **QUICK),
}


def sent(value):
    return pickle.loads(pickle.dumps(value))


def test_every_public_kind_of_result_is_tried():
    public = {name for name in mw.__all__ if is_dataclass(getattr(mw, name))}
    assert public == {*RESULTS, "Table"}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result(kind):
    result = RESULTS[kind]()
    assert type(result).__name__ == kind
    assert (sent(result).to_dict(), str(sent(result))) == (result.to_dict(), str(result))


def test_a_rate_with_no_distances_equals_its_copy():
    rate = Rate("1", (8, 12), 1.0, "welch", "t", 0.5, 0.05, 100, 0, math.nan, math.nan)
    assert sent(rate) == rate
    assert hash(sent(rate)) == hash(rate)
    assert replace(rate, max_distance=0.0) != rate


def large_file(folder):
    rows = "".join(f"s{i},{i}.25,{i}.50\n" for i in range(40_000))
    (folder / "large.csv").write_text("id,x,y\n" + rows)
    return mw.read_table(folder / "large.csv")


def workbook(folder):
    FRAME.to_excel(folder / "a.xlsx")
    return mw.read_table(folder / "a.xlsx")


@pytest.mark.parametrize(
    "read",
    [
        lambda _: mw.read_table(SAMPLES / "lab_export.csv"),
        lambda _: mw.read_table(SAMPLES / "series_matrix.txt"),
        lambda _: mw.read_table(
            SAMPLES / "counts_feature-table.tsv", metadata=SAMPLES / "counts_metadata.tsv"
        ),
        lambda _: mw.read_table(io.StringIO("x,,y\n1,,2\n3,,4\n")),
        lambda _: mw.read_table(FRAME),
        lambda _: mw.read_table(FRAME.set_index("g")),
        large_file,
        workbook,
    ],
)
def test_a_table(read, tmp_path):
    table = read(tmp_path)
    copy = sent(table)
    pd.testing.assert_frame_equal(copy.to_frame(), table.to_frame())
    assert all(copy.text(name) == table.text(name) for name in table.columns)
    assert copy._row_name(1) == table._row_name(1)


@pytest.mark.parametrize(
    "error",
    [
        mw.InputError("wrong"),
        mw.MeanwiseWarning("take care"),
        CannotFitError("too few rows"),
        AbsentPartsError("Ba is absent.", [Remedy("Leave it out", {"parts": ["Na", "K"]})]),
    ],
)
def test_an_error(error):
    copy = sent(error)
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_a_pool_of_processes_takes_a_table_and_passes_on_its_error():
    options = {"group": "type", "groups": "WinF,WinNF", "parts": "Na..Fe"}
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        job = pool.apply_async(mw.compare, [mw.read_table(GLASS)], options)
        with pytest.raises(AbsentPartsError, match="Ba") as raised:
            job.get(timeout=60)
    assert len(raised.value.remedies) == 4
