"""The sign-flip calibration and the F approximation, against reference numbers and a slow twin."""

import json
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import twins
from scipy import stats
from support import shared, skewed, split

import meanwise as mw
from meanwise.design.design import Design, Factor
from meanwise.design.kinds import PAIRED
from meanwise.inference.calibrations.sign_flip import kernel_model
from meanwise.inference.oneway import as_batch
from meanwise.inference.sandwich import Sandwich
from meanwise.kernels import flipping, two_groups

FLIP = {"calibration": "sign-flip", "rng": 1}
RNG = np.random.default_rng(0)
THREE = Design.of_groups("abc", (5, 9, 20))
CROSSED = Design((Factor("a", ("1", "2")), Factor("b", ("1", "2", "3"))), (4, 6, 7, 5, 8, 9))
DESIGNS = {
    "two groups": (Design.of_groups("ab", (7, 40)), ("group",)),
    "three groups": (THREE, ("group",)),
    "pairs": (Design.of_groups("ab", (9, 9), PAIRED), ("group",)),
    "covariates": (replace(THREE, covariates=RNG.normal(size=(34, 2))), ("group",)),
    "weights": (replace(THREE, weights=RNG.uniform(1, 3, 34)), ("group",)),
    "main effect": (CROSSED, ("a",)),
    "interaction": (replace(CROSSED, covariates=RNG.normal(size=(39, 1))), ("a", "b")),
}


def fitted(z, design, hypothesis):
    batch = as_batch(z[:, None], [design], hypothesis)
    fit = Sandwich(batch)
    return batch, fit, kernel_model(batch, fit)


def scores(z, design, hypothesis):
    _, fit, model = fitted(z, design, hypothesis)
    return {name: own[0] for name, own in flipping.observe(fit.z, model)._asdict().items()}


def check(ours, theirs, tolerance=1e-7, in_u=0.01):
    for name in ours.keys() & theirs.keys():
        near = {"abs": in_u} if name == "u" else {"rel": tolerance}
        assert ours[name] == pytest.approx(theirs[name], **near), name


def reference(name):
    return json.loads(shared("reference/designs.json").read_text())[name]


@pytest.mark.parametrize("name", ["glass_Na_Al_Si_Ca_WinF_WinNF_Veh", "glass_same_adjusted_for_RI"])
def test_the_one_way_reference_numbers(glass, name):
    expected, kinds = reference(name), ["WinF", "WinNF", "Veh"]
    groups = [mw.coda.ilr(x) for x in split(glass, "type", kinds, ["Na", "Al", "Si", "Ca"])]
    design = Design.of_groups(kinds, list(map(len, groups)))
    result = mw.james_test(*groups, calibration="f")
    if "RI" in name:
        index = split(glass, "type", kinds, ["RI"])
        design = replace(design, covariates=np.concatenate(index))
        result = mw.wald_test(*groups, covariates=index, calibration="f")
    check(scores(np.concatenate(groups), design, design.equal_groups), expected)
    check({"statistic": result.statistic, "f_pvalue": result.pvalue}, expected)
    assert result.df == (6, pytest.approx(expected["nu"] - 5, rel=1e-7))


def test_the_reference_numbers_of_two_arms_before_and_after():
    cows = pd.read_csv(shared("data/milk_cows.csv")).sort_values(["regime", "group", "cow"])
    y = mw.coda.ilr(cows.loc[:, "pr":"K"].to_numpy()).reshape(2, -1, 5)
    factors = Factor("group", ("a", "b")), Factor("regime", ("after", "before"), within=True)
    design = Design(factors, tuple(cows.groupby("group").size() // 2))
    for name, expected in reference("milk_cows_group_by_regime_subject_cow").items():
        hypothesis = design.effect(*name.split(":"))
        check(scores(hypothesis.times_m(y), design, hypothesis), expected)


def test_the_weighted_reference_number():
    days = pd.read_csv(shared("data/atus_2016.csv")).sort_values("sex")
    design = Design.of_groups("fm", tuple(days.groupby("sex").size()))
    design = replace(design, weights=days["weight"].to_numpy(float))
    z = mw.coda.closure(days.loc[:, "sleep":].to_numpy())[:, 1:]
    check(scores(z, design, design.equal_groups), reference("atus_linear_sex_weighted"))


@pytest.mark.parametrize("d", [1, 3])
@pytest.mark.parametrize("name", DESIGNS)
def test_the_kernel_agrees_with_its_twin(name, d):
    design, effect = DESIGNS[name]
    hypothesis, z = design.effect(*effect), np.concatenate(skewed(1, design.sizes, d)) + 0.5
    twin = twins.sandwich(z, design.model.matrix, hypothesis.L, design.sizes, design.weights)
    check(scores(z, design, hypothesis), twin, 1e-9, in_u=1e-7)
    batch, fit, _ = fitted(z, design, hypothesis)
    residuals = fit.null_residuals()[0] * batch.pooled_sd
    scale = 1 if design.weights is None else np.sqrt(design.weights.mean())
    assert scale * residuals == pytest.approx(twin["null_residuals"])


def test_a_group_with_no_spread_in_a_variable_costs_no_precision():
    z = np.concatenate(skewed(1, THREE.sizes, 3))
    z[5:14, 0] = 0.3
    twin = twins.sandwich(z, THREE.model.matrix, THREE.equal_groups.L, THREE.sizes)
    check(scores(z, THREE, THREE.equal_groups), twin, 1e-4)


def test_signs_are_fair_and_independent():
    """Every resample is one of the 2⁷ arrangements, and they are equally likely."""
    design, z = Design.of_groups("a", (7,)), skewed(2, (7,), 2)[0]
    _, fit, model = fitted(z, design, design.equal_groups)
    signs = np.array(list(product([1, -1], repeat=7)))[
        :64, :, None
    ]  # The rest are their opposites.
    every = flipping.observe(signs * fit.z, model).u
    drawn = flipping.flipped(fit.z, model, np.zeros(1, bool), np.ones(1, np.uint64), range(6400))
    gaps = np.abs(drawn.T - every)
    assert gaps.min(axis=1).max() < 1e-9
    assert stats.chisquare(np.bincount(gaps.argmin(axis=1), minlength=64)).pvalue > 0.001


@pytest.mark.parametrize("n", [3, 4, 6])
def test_rotations_are_uniform(n):
    """However the rows lie, T² of uniformly rotated ones has Hotelling's distribution."""
    design, z = Design.of_groups("a", (n,)), skewed(2, (n,), 2)[0] + 3
    _, fit, model = fitted(z, design, design.equal_groups)
    scheme, rotated = flipping.Scheme(flipping.SIGNS), np.ones(1, bool)
    t = flipping._run(fit.z, model, scheme, rotated, np.ones(1, np.uint64), range(20000), 2)[1, 0]
    assert stats.kstest(t * (n - 2) / (2 * n - 2), stats.f(2, n - 2).cdf).pvalue > 0.001


@pytest.mark.parametrize(("sizes", "shift"), [((5, 12), -1.5), ((4, 6, 9), -0.9)])
def test_the_p_value_agrees_with_its_twin(sizes, shift):
    groups, design = skewed(5, sizes, 2), Design.of_groups("abc"[: len(sizes)], sizes)
    groups[0] += shift
    model = np.concatenate(groups), design.model.matrix, design.equal_groups.L, sizes
    p1, p2 = twins.sign_flip(*model, 1000, np.random.default_rng(0))
    assert 0.03 < p1 < 0.5
    error = 3.3 * np.sqrt(p1 * (1 - p1) / 1000)
    result = mw.james_test(*groups, **FLIP)
    assert result.pvalue == pytest.approx(max(p1, 0.8 * p2), abs=error)
    assert np.mean(result.null_distribution >= result.statistic) == pytest.approx(p1, abs=error)
    assert result.statistic == pytest.approx(twins.james(*groups))


def test_few_permutations_are_all_counted_and_set_a_floor():
    x, y = skewed(3, (4, 4), 1)
    design, z = Design.of_groups("ab", (4, 4)), np.r_[x, y + 40]
    orders = [[*first, *sorted(set(range(8)) - set(first))] for first in combinations(range(8), 4)]
    every = np.array([scores(z[order], design, design.equal_groups)["u"] for order in orders])
    result = mw.james_test(x, y + 40, **FLIP)
    assert result.pvalue == pytest.approx(0.8 * np.mean(every >= every[0] - 1e-9))
    assert result.pvalue == pytest.approx(result.smallest_pvalue) == pytest.approx(0.8 * 2 / 70)


def test_no_affine_map_or_number_of_threads_changes_it():
    groups = skewed(4, (5, 11, 60), 3)
    matrix = np.random.default_rng(0).normal(size=(3, 3)) * [1e-6, 1, 1e6]
    result = mw.james_test(*groups, **FLIP, n_jobs=1)
    moved = mw.james_test(*(x @ matrix + 7 for x in groups), **FLIP, n_jobs=3)
    assert moved.pvalue == result.pvalue
    assert moved.null_distribution == pytest.approx(result.null_distribution, rel=1e-4)


def test_james_and_wald_are_one_test_without_covariates():
    groups = skewed(4, (8, 11, 13), 2)
    for calibration in "sign-flip", "f":
        options = {"calibration": calibration, "n_resamples": 999, "rng": 1}
        ours = mw.wald_test(*groups, **options).pvalue
        assert ours == pytest.approx(mw.james_test(*groups, **options).pvalue)


def test_a_stated_mean_is_taken_from_the_rows():
    (x,) = skewed(4, (12,), 3)
    mean = np.array([1, 2, 3])
    stated = mw.one_sample_hotelling_test(x + mean, popmean=mean, **FLIP)
    assert stated.pvalue == mw.one_sample_hotelling_test(x, **FLIP).pvalue


@pytest.mark.filterwarnings("ignore:The groups differ in a direction")
@pytest.mark.parametrize("gap", [1e3, 1e6, 1e10])
def test_groups_far_apart_get_the_smallest_p_value(gap):
    groups = skewed(4, (20, 20, 20), 3)
    for own in groups[1:], groups:
        result = mw.james_test(*own[:-1], own[-1] + gap, n_resamples=999, **FLIP)
        assert result.pvalue == result.smallest_pvalue == 0.001


def test_it_has_no_direction_and_no_joint_null():
    x, y = skewed(4, (8, 9), 2)
    with pytest.raises(mw.InputError, match="calibration with a direction"):
        mw.scan(x, y, test="james", alternative="less", **FLIP)
    with pytest.raises(mw.InputError, match="cannot use the 'sign-flip'"):
        mw.scan(x, y, test="james", correction="westfall-young", **FLIP)


@pytest.mark.parametrize(
    ("sizes", "d", "gap", "spread"),
    [((9, 12), 1, 0, 1), ((7, 101), 4, 1, 30), ((30, 25), 20, 0.3, 1), ((12, 9), 5, 200, 0.01)],
)
def test_the_route_for_two_groups_gives_the_general_routes_scores(sizes, d, gap, spread):
    x, y = skewed(0, sizes, d)
    design = Design.of_groups("ab", sizes)
    _, fit, model = fitted(np.r_[x, spread * y + gap], design, design.equal_groups)
    rows, keys = fit.null_residuals(), np.ones(1, np.uint64)
    general = flipping.flipped(rows, model, np.zeros(2, bool), keys, range(3, 500))
    problem = two_groups.diagonalised(rows[0], model.edges, model.shape)
    assert two_groups.flipped(problem, 1, range(3, 500)) == pytest.approx(general, abs=2e-8)


def test_rows_with_no_spread_in_a_direction_take_the_general_route():
    rows = np.c_[RNG.normal(size=20), np.zeros(20)]
    assert two_groups.diagonalised(rows, np.array([0, 9, 20]), None) is None


@pytest.mark.parametrize("factor", [1e4, 1e5])
def test_one_vast_row_among_several_groups_costs_no_precision(factor):
    def pvalue(factor):
        rng = np.random.default_rng(3)
        groups = [rng.normal(size=(30, 8)) + 0.3 * rng.normal(size=8) for _ in range(4)]
        groups[0][0] *= factor
        return mw.james_test(*groups, n_resamples=999, **FLIP).pvalue

    assert pvalue(factor) == pytest.approx(pvalue(1e3), abs=0.002)


@pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")
def test_tied_groups_have_one_pvalue_in_any_unit():
    rows = "1000", "001", "1001", "010000", "011", "00000101", "111"
    groups = [np.array(list(own), float) for own in rows]
    scaled = ([unit * own for own in groups] for unit in (1, 3, 7, 0.1))
    assert len({mw.james_test(*own, n_resamples=999, **FLIP).pvalue for own in scaled}) == 1


def test_groups_with_no_spread_fix_the_common_mean():
    groups = [np.array(list(own), float) for own in ("01111", "01010100", "0000100", "000", "0000")]
    design = Design.of_groups("abcde", [len(own) for own in groups])
    batch = as_batch(np.concatenate(groups)[:, None, None], [design], design.equal_groups)
    fit = Sandwich(batch)
    by_hand = sum(len(own) * own.mean() ** 2 / own.var(ddof=1) for own in groups[:3])
    assert flipping.observe(fit.z, kernel_model(batch, fit)).statistic == pytest.approx(by_hand)
