"""The files of statistical packages, and the containers of omics."""

import io
import json
import pickle
import sys
import zipfile
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pyreadstat
import pytest
from scipy import sparse
from support import offered, shared

import meanwise as mw

SURVEY = pd.DataFrame(
    {
        "sex": [1.0, 2.0] * 5,
        "region": [1.0, 1, 2, 2, 3, 3, 1, 2, 3, 1],
        "sleep": [9999, 97, *np.linspace(400.5, 540.5, 8)],
        "sit": np.linspace(700, 520, 10),
    }
)
LABELS = {"sex": {1: "f", 2: "m"}, "region": {1: "N", 2: "S", 3: "S"}, "sleep": {97: "refused"}}


def spss(path, **options):
    missing = {"sleep": [{"lo": 9000, "hi": 9999}]}
    pyreadstat.write_sav(
        SURVEY, path, variable_value_labels=LABELS, missing_ranges=missing, **options
    )


def stata(path):
    frame = SURVEY.astype({"sleep": object, "sex": int, "region": int}).replace(9999, "a")
    pyreadstat.write_dta(
        frame, path, variable_value_labels=LABELS, missing_user_values={"sleep": ["a"]}
    )


@pytest.mark.parametrize("write", [spss, lambda path: spss(path, compress=True), stata])
def test_value_labels_and_declared_missing_values(tmp_path, write):
    write(path := str(tmp_path / "survey"))
    table = pickle.loads(pickle.dumps(mw.read_table(path, blank="below")))
    assert (table.text("sex")[:2], table.states[0, 2]) == (["f", "m"], "missing")
    assert table.notes == ("The file declares 1 value missing, in 'sleep'.",)
    result = mw.scan(table, group="sex")
    assert (list(result.features), result.reading.n_below) == (["sleep", "sit"], 0)
    assert "97 ('refused')" in result.warnings[-1]
    assert mw.scan(table, group="sex", parts="region").means[:, 0].tolist() == [2, 1.8]
    adjusted = mw.scan(mw.read_table(path, missing=97), group="sex", adjust_for="region")
    assert "as a number" not in "".join(adjusted.reading.notes)
    assert adjusted.sizes[:, 0].tolist() == [4, 4]


@pytest.mark.parametrize("write", [pyreadstat.write_xport, pyreadstat.write_por])
def test_transport_files(tmp_path, write):
    write(SURVEY, path := str(tmp_path / "survey"))
    assert mw.read_table(path).values == pytest.approx(SURVEY.to_numpy())


@pytest.mark.parametrize("version", [114, 118])
def test_statas_single_precision_is_read_as_it_is_shown(version):
    frame = pd.DataFrame(
        {"x": np.array([46.1, np.nan, 0.3], np.float32), "y": np.float32([1.1, 2, 3])}
    )
    frame.to_stata(buffer := io.BytesIO(), version=version, write_index=False)
    table = mw.read_table(io.BytesIO(buffer.getvalue()))
    assert (table.text("x"), table.values[0].tolist()) == (["46.1", "", "0.3"], [46.1, 1.1])


COUNTS = np.array([[5, 0, 1], [0, 7, 2], [3, 3, 0], [1, 0, 9]], np.float32)


def h5ad(kind="csr", change=None):
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        if kind == "dense":
            file["X"] = COUNTS
        else:
            matrix, group = getattr(sparse, f"{kind}_array")(COUNTS), file.create_group("X")
            group.attrs.update({"encoding-type": f"{kind}_matrix", "shape": COUNTS.shape})
            group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)
        file["obs/cell"], file["obs/g/categories"] = ["007", "7", "c", "d"], ["b", "a"]
        file["obs/g/codes"], file["obs/donor"] = [1, 1, 0, -1], ["x", "y", "x", "y"]
        file["obs/age/values"], file["obs/age/mask"] = [30, 0, 41, 52], [False, True, False, False]
        file["obs"].attrs.update({"_index": "cell", "column-order": ["g", "age", "donor"]})
        file["var/columns"], file["var/column_0"] = ["", "symbol"], ["e1", "e2", "e3"]
        file["var/column_1"] = ["A", "B", "Ä"]
        file["var"].attrs.update({"encoding-version": "0.3.0", "df:index": 0})
        if change:
            change(file)
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["dense", "csr", "csc"])
def test_h5ad(kind):
    table = pickle.loads(pickle.dumps(mw.read_table(io.BytesIO(h5ad(kind)))))
    assert table.columns == ("cell", "e1", "e2", "e3", "g", "age", "donor")
    assert table.values[:, 1:4].tolist() == COUNTS.tolist()
    assert [table.text(name)[1::2] for name in ("cell", "g", "age")] == [
        ["7", "d"],
        ["a", ""],
        ["", "52"],
    ]
    assert mw.scan(table, group="donor").annotations["symbol"].tolist() == ["A", "B", "Ä"]


def test_the_cells_of_an_h5ad_are_counted_without_its_matrix():
    data = h5ad(change=lambda file: file["X"].attrs.update(shape=[10**6, 10**5]))
    table = mw.read_table(io.BytesIO(data), names_from="g", id_column="donor")
    assert table.to_frame()[["a", "b"]].to_numpy().tolist() == [[1, 1], [1, 0]]


def replaced(path, make):
    def change(file):
        del file[path]
        make(file, path)

    return change


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            replaced("X", lambda file, path: file.create_dataset(path, (10**6, 10**5), "f4")),
            "MAX_CELLS",
        ),
        (
            replaced("X", lambda file, path: file.update(X=h5py.ExternalLink("other.h5", "X"))),
            "only a link",
        ),
        (
            replaced(
                "X", lambda file, path: file.create_dataset(path, (4, 3), "f4", external="other")
            ),
            "another file",
        ),
        (replaced("X/indices", lambda file, path: file.update({path: [99] * 8})), "damaged"),
        (replaced("obs/donor", lambda file, path: file.update({path: ["x"]})), "differ in number"),
        (replaced("var", lambda file, path: None), "neither a BIOM table nor h5ad"),
    ],
)
def test_an_hdf5_file_is_not_trusted(change, cause):
    with pytest.raises(mw.InputError, match=cause):
        mw.read_table(io.BytesIO(h5ad(change=change)))


def qza(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(f"1b2c/{name}", data)
    return buffer.getvalue()


def biom_files():
    as_json, as_hdf5 = (
        shared(f"inputs/rich_sparse_otu_table{own}.biom").read_bytes() for own in ("", "_hdf5")
    )
    return {
        "json": as_json,
        "hdf5": as_hdf5,
        "qza": qza({"metadata.yaml": "", "data/feature-table.biom": as_hdf5}),
    }


@pytest.mark.parametrize("form", ["json", "hdf5", "qza"])
def test_biom(form):
    table = mw.read_table(io.BytesIO(biom_files()[form]))
    assert table.values[:, 2].tolist() == [5, 1, 0, 2, 3, 1]
    assert table.text("BODY_SITE") == ["gut"] * 3 + ["skin"] * 3
    result = mw.scan(table, group="BODY_SITE", rank="phylum")
    assert (result.geometry, result.features[0]) == ("logratio", "Proteobacteria")


@pytest.fixture
def files(tmp_path):
    spss(str(tmp_path / "sav"))
    stata(str(tmp_path / "dta"))
    pyreadstat.write_xport(SURVEY, str(tmp_path / "xpt"))
    return (
        biom_files()
        | {"h5ad": h5ad()}
        | {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    )


def test_the_limits_apply(monkeypatch, files):
    for name, forms in ("CELLS", files), ("UNPACKED_BYTES", ["sav", "hdf5", "qza", "h5ad"]):
        with monkeypatch.context() as patch:
            patch.setenv(f"MEANWISE_MAX_{name}", "10")
            for form in forms:
                with pytest.raises(mw.InputError, match=f"MEANWISE_MAX_{name}"):
                    mw.read_table(io.BytesIO(files[form]))


def test_a_missing_extra_is_named(monkeypatch, files):
    monkeypatch.setitem(sys.modules, "h5py", None)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    for form, extra in {
        "sav": "readstat",
        "xpt": "readstat",
        "qza": "hdf5",
        "h5ad": "hdf5",
    }.items():
        with pytest.raises(mw.InputError, match=rf"pip install 'meanwise\[{extra}\]'"):
            mw.read_table(io.BytesIO(files[form]))
    assert len(mw.read_table(io.BytesIO(files["dta"]))) == 10


def test_a_file_that_is_cut_short_is_refused(files):
    for data in files.values():
        for share in 0.11, 0.53, 0.91:
            with pytest.raises(mw.InputError):
                mw.read_table(io.BytesIO(data[: int(share * len(data))]))


def test_fuzzed_json_is_read_or_refused():
    rng, outcomes = np.random.default_rng(0), set()
    junk = [None, -1, 1.5, 1e30, "x", [], {}, [[0, 0]], [{"id": None}], [[9, 9, 1]], True]
    for _ in range(200):
        holder = biom = json.loads(biom_files()["json"])
        for depth in range(rng.integers(1, 5)):
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            place, key = holder, keys[rng.integers(0 if depth else 6, len(keys))]
            if not isinstance(holder := holder[key], dict | list):
                break
        place[key] = junk[rng.integers(len(junk))]
        try:
            outcomes.add(mw.read_table(io.StringIO(json.dumps(biom))).to_frame().shape[0])
        except mw.InputError:
            outcomes.add("refused")
    assert outcomes == {6, "refused"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"RDX3\nX\n\0\0\0\3", "an R data file"),
        (b"%%MatrixMarket matrix coordinate\n1 1 1\n", "Matrix Market"),
        (pickle.dumps(SURVEY), "pickle"),
        (b"\xfd7zXZ\0\0", "xz"),
        (b'{"a": [1, 2]}', "JSON, but not a BIOM table"),
        (b"<html><table>", "HTML"),
        (qza({"metadata.yaml": "uuid: 1\ntype: Phylogeny[Rooted]\n"}), r"type Phylogeny\[Rooted\]"),
    ],
)
def test_a_format_that_is_not_read_is_named(data, cause):
    with pytest.raises(mw.InputError, match=cause):
        mw.read_table(io.BytesIO(data))


def test_a_header_that_would_crash_the_reader(files):
    damaged = files["sav"][:180] + b"\xff" + files["sav"][181:]  # The first variable's type.
    with pytest.raises(mw.InputError, match=r"damaged|Cannot read"):
        mw.read_table(io.BytesIO(damaged))


def test_sas_takes_labels_from_the_catalogue_beside_it(tmp_path, monkeypatch):
    pyreadstat.write_xport(SURVEY, str(path := tmp_path / "s.xpt"), variable_format={"sex": "SEX."})
    (tmp_path / "formats.sas7bcat").touch()
    with pytest.raises(mw.InputError, match=r"labels in formats\.sas7bcat"):
        mw.read_table(path)
    catalogue = SimpleNamespace(value_labels={"SEX": LABELS["sex"]})  # Only SAS can write one.
    monkeypatch.setattr(pyreadstat, "read_sas7bcat", lambda path: (None, catalogue))
    assert mw.read_table(path).text("sex")[:2] == ["f", "m"]


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_xport])
def test_a_duration_may_pass_a_day(tmp_path, write):
    write(
        pd.DataFrame({"work": [138060.0, np.nan, 60]}),
        path := str(tmp_path / "t"),
        variable_format={"work": "TIME8"},
    )
    assert mw.read_table(path).values[:, 0] == pytest.approx([2301, np.nan, 1], nan_ok=True)


def test_a_labelled_code_is_noticed_in_a_covariate_and_can_be_declared_in_a_factor(tmp_path):
    spss(path := str(tmp_path / "survey"))
    table = mw.read_table(path, missing=3)
    result = mw.scan(table, group="region", parts="sit", adjust_for="sleep")
    assert (result.reading.n_used, "97 ('refused')" in "".join(result.warnings)) == (6, True)


def test_the_command_for_a_labelled_code_works(run):
    spss("survey.sav")
    (command,) = offered(run("scan survey.sav --group sex"))
    assert command[-2:] == ["--missing", "97"]
    assert "refused" not in run(*command)
