"""L B M = 0: the matrices that a design builds, against a separate implementation and R."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import shared, skewed

import meanwise as mw
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.design import Design, Factor
from meanwise.design.kinds import PAIRED
from meanwise.inference.options import check_options
from meanwise.inference.procedure import find_procedure
from meanwise.inference.running import run_test
from meanwise.prepare.response import Response


def wald_by_the_book(y, design, hypothesis):
    """θ' inv(Σ A_j ⊗ S_j) θ, from nothing but X, L and M."""
    z, x = np.hstack([np.tensordot(m, y, 1) for m in hypothesis.M.T]), design.model.matrix
    hat = x @ np.linalg.pinv(x)
    errors = (z - hat @ z) / np.sqrt(1 - np.diag(hat))[:, None]
    a = hypothesis.L @ np.linalg.pinv(x)
    cells = zip(design.split(a.T), design.split(errors), strict=True)
    covariance = sum(np.kron(own.T @ own, e.T @ e / len(e)) for own, e in cells)
    return (a @ z).ravel() @ np.linalg.solve(covariance, (a @ z).ravel())


def statistic(test, y, design, hypothesis):
    response = Response(y, design, GEOMETRIES.find("real"), list(map(str, range(y.shape[2]))))
    procedure = find_procedure(test, "chi2", paired=hypothesis.of_one_mean)
    return run_test(procedure, response.samples(hypothesis), check_options(rng=1)).statistic


def reference(name):
    return json.loads(shared("reference/designs.json").read_text())[name]


def test_two_arms_before_and_after():
    cows = pd.read_csv(shared("data/milk_cows.csv")).sort_values(["regime", "group", "cow"])
    y = mw.coda.ilr(cows.loc[:, "pr":"K"].to_numpy()).reshape(2, -1, 5)
    arms = cows.groupby("group").size() // 2
    factors = Factor("group", tuple(arms.index)), Factor("regime", ("after", "before"), within=True)
    design = Design(factors, tuple(arms))
    for name, numbers in reference("milk_cows_group_by_regime_subject_cow").items():
        hypothesis = design.effect(*name.split(":"))
        expected = pytest.approx(numbers["statistic"], rel=1e-7)
        assert hypothesis.name == name
        assert wald_by_the_book(y, design, hypothesis) == expected
        assert statistic("wald", y, design, hypothesis) == expected


def test_two_factors_with_unequal_cells():
    days = pd.read_csv(shared("data/atus_2016.csv")).sort_values(["sex", "day_type"])
    y = mw.coda.closure(days.loc[:, "sleep":].to_numpy())[None, :, 1:]
    factors = tuple(Factor(name, tuple(days[name].unique())) for name in ("sex", "day_type"))
    design = Design(factors, tuple(days.groupby(["sex", "day_type"]).size()))
    assert design.group_sizes == tuple(days.groupby("sex").size())
    for name, numbers in reference("atus_linear_sex_by_day_type").items():
        hypothesis = design.effect(*name.split(":"))
        assert statistic("wald", y, design, hypothesis) == pytest.approx(numbers["statistic"], 1e-7)


def test_james_paired_hotelling_and_wald_are_one_statistic():
    groups = skewed(0, (9, 9, 9), 2)
    rows, independent = np.concatenate(groups), Design.of_groups("abc", (9, 9, 9))
    adjusted = replace(independent, covariates=np.random.default_rng(1).normal(size=(27, 2)))
    for test, y, design in (
        ("james", rows[None], independent),
        ("hotelling", np.array(groups), Design.of_groups("abc", (9, 9, 9), PAIRED)),
        ("wald", rows[None], adjusted),
    ):
        for hypothesis in design.equal_groups, design.pair(0, 2), design.pair(2, 1):
            by_the_book = wald_by_the_book(y, design, hypothesis)
            assert statistic(test, y, design, hypothesis) == pytest.approx(by_the_book)
