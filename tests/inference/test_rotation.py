"""The rotation test, against reference numbers, a slow twin and Student's t."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats
from support import frame_of, shared, skewed

import meanwise as mw
from meanwise.design.design import Design
from meanwise.inference.calibrations.f import ScaledF
from meanwise.inference.means.rotation import _orthonormal, observed_ratio
from meanwise.inference.oneway import as_batch
from meanwise.inference.options import check_options
from meanwise.inference.procedure import find_procedure

ROTATE = {"group": "g", "geometry": "real", "test": "rotation", "rng": 1}


def batch_of(z, design):
    return as_batch(z[:, None], [design], design.equal_groups)


def test_the_reference_numbers():
    reference = json.loads(shared("reference/designs.json").read_text())
    expected = reference["wide_pottery_kilns_of_over_two_rows"]
    sherds = pd.read_csv(shared("data/pottery.csv")).groupby("kiln").filter(lambda x: len(x) > 2)
    sherds = sherds.sort_values("kiln")
    design = Design.of_groups("abcd", tuple(sherds.groupby("kiln").size()))
    ratio = observed_ratio(batch_of(mw.coda.clr(sherds.iloc[:, -9:].to_numpy()), design))
    ours = np.concatenate([*ratio, np.exp(-ratio.evidence())])
    theirs = [expected["statistic"], *expected["df"], expected["f_pvalue"]]
    assert ours == pytest.approx(theirs, rel=1e-7, abs=0)


def test_it_agrees_with_whole_rotations_of_the_rows():
    rng = np.random.default_rng(0)
    design = replace(Design.of_groups("abc", (3, 4, 5)), covariates=rng.normal(size=(12, 1)))
    z = np.concatenate(skewed(0, design.sizes, 20)) + 5 * design.covariates
    z[:3] += 1
    space = linalg.null_space(np.c_[np.ones(12), design.covariates].T)
    turns = stats.ortho_group.rvs(10, size=600, random_state=rng)
    sets = z, *(space @ turns @ space.T @ z)
    observed, *null = (observed_ratio(batch_of(own, design)).evidence()[0] for own in sets)
    theirs = np.mean(np.array(null) >= observed)
    ours = find_procedure("rotation").evaluate(batch_of(z, design), check_options(rng=1)).pvalue
    assert 0.03 < theirs < 0.6
    assert ours[0] == pytest.approx(theirs, abs=3.3 * np.sqrt(theirs * (1 - theirs) / 600))


@pytest.mark.parametrize("shape", [(3, 1), (7, 7), (14, 12), (14, 13)])
def test_the_axes_are_householders_but_for_their_signs(shape):
    stack = np.random.default_rng(0).normal(size=(200, *shape))
    cosines = _orthonormal(stack).mT @ np.linalg.qr(stack)[0]
    assert np.abs(np.abs(cosines) - np.eye(shape[1])).max() < 1e-10


@pytest.mark.parametrize("df", [(1, 3), (7, 30), (40, 1000)])
def test_a_null_distribution_is_interpolated_closely(df):
    z, f = np.random.default_rng(0).normal(size=2000), ScaledF(1.0, *df)
    ours, theirs = f.at_many_normal_scores(z, z[0], 500), stats.f(*df).isf(stats.norm.sf(z))
    assert ours == pytest.approx(theirs, rel=1e-4)
    assert ours[0] == pytest.approx(theirs[0], rel=1e-12)
    assert f.at_many_normal_scores(z[:1], 25.0, 500) == pytest.approx(theirs[0], rel=1e-6)


def test_one_vast_score_spoils_no_other():
    z, f = np.append(np.random.default_rng(0).normal(size=200), 3e6), ScaledF(1.0, 4, 8.538)
    ours = f.at_many_normal_scores(z, z[0], 63)
    assert ours[:-1] == pytest.approx(stats.f(4, 8.538).isf(stats.norm.sf(z[:-1])), rel=0.02)
    far = np.array([26.0, 30.0])
    assert np.log(f.tail(f.at_normal_score(far))) == pytest.approx(stats.norm.logsf(far))


def test_for_pairs_in_one_variable_it_is_students_t():
    x, y = [1.0, 2.5, 3.1, 4.0], [1.9, 2.6, 4.5, 4.4]
    result = mw.compare(frame_of(x, y).assign(s=[*"abcd"] * 2), subject="s", **ROTATE).test
    theirs = stats.ttest_rel(x, y)
    assert result.statistic == pytest.approx(theirs.statistic**2)
    assert result.pvalue == pytest.approx(theirs.pvalue, abs=3.3 * result.monte_carlo_error)
    beyond = np.mean(result.null_distribution >= result.statistic)
    assert beyond == pytest.approx(result.pvalue, abs=2e-4)


@pytest.mark.parametrize("paired", [False, True])
def test_the_order_of_the_groups_and_the_threads_change_nothing(paired):
    frame = frame_of(*skewed(1, (3, 3, 3), 8)).assign(s=[*"xyz"] * 3)
    options = ROTATE | {"subject": "s" if paired else None, "parts": "p0..p7"}
    first = mw.compare(frame, groups="a,b,c", n_jobs=1, **options).test
    assert mw.compare(frame, groups="a,b,c", n_jobs=3, **options).test.pvalue == first.pvalue
    other = mw.compare(frame, groups="c,a,b", **options).test
    assert other.statistic == pytest.approx(first.statistic)
    assert other.pvalue == pytest.approx(first.pvalue, abs=5 * first.monte_carlo_error)


@pytest.mark.parametrize("sizes", [(2, 2), (2, 9), (3, 3)])
def test_it_has_no_floor(sizes):
    x, y = skewed(0, sizes, 12)
    assert mw.compare(frame_of(x, y + 100), **ROTATE).test.pvalue < 0.01
