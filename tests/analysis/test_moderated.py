"""The moderated test, against limma's numbers and by its error rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, frame_of, offered, shared

import meanwise as mw

INPUT = pd.read_csv(ROOT / "tests/samples/limma_input.csv")


def arrays(rng, sizes, features=400):
    """Variances that differ from gene to gene, as a scaled inverse χ² on 4."""
    deviations = np.sqrt(4 / rng.chisquare(4, features))
    return [deviations * rng.normal(size=(n, features)) for n in sizes]


def widening(x, y):
    """From the formula, one column at a time."""
    c, leverage = np.linalg.pinv(x)[1], np.diag(x @ np.linalg.pinv(x))
    squares, later = (y - x @ np.linalg.pinv(x) @ y) ** 2, x[:, 1] == 1
    own = sum(
        squares[k].sum(axis=0) / (1 - leverage[k]).sum() * (c[k] @ c[k]) for k in (later, ~later)
    )
    return np.maximum(1, own / (squares.sum(axis=0) / (len(x) - x.shape[1]) * (c @ c)))


@pytest.mark.parametrize("covariate", [None, "z"])
def test_limmas_numbers(covariate):
    limma = pd.read_csv(shared("reference/limma_reference.csv"))
    limma = limma[(limma["model"] == "group") == (covariate is None)]
    result = mw.scan(INPUT, group="group", parts="f01..f40", adjust_for=covariate, test="moderated")
    x = np.c_[np.ones(7), INPUT["group"] == "b", INPUT[[covariate] if covariate else []]]
    widen = widening(x, INPUT.loc[:, "f01":].to_numpy())
    assert result.difference == pytest.approx(limma["difference"], rel=1e-9)
    assert result.prior_df == pytest.approx(limma["df_prior"].iloc[0], rel=1e-7)
    assert result.df == pytest.approx(limma["df_total"], rel=1e-7)
    assert result.statistic * np.sqrt(widen) == pytest.approx(limma["t"], rel=1e-7)
    assert 5 < (widen == 1).sum() < 35
    assert result.pvalue[widen == 1] == pytest.approx(limma["pvalue"][widen == 1], rel=1e-6)


def test_f_is_the_anova_with_a_moderated_variance():
    groups = arrays(np.random.default_rng(0), (4, 4, 4))
    result, anova = mw.scan(*groups, test="moderated", pairs=True), stats.f_oneway(*groups)
    variances = np.mean([group.var(axis=0, ddof=1) for group in groups], axis=0)
    # The moderated variance is one straight line in the feature's own.
    moderated = anova.statistic * variances / result.statistic
    slope, _ = np.polyfit(variances, moderated, 1)
    assert slope == pytest.approx(9 / (9 + result.prior_df))
    assert result.pvalue == pytest.approx(stats.f.sf(result.statistic, 2, 9 + result.prior_df))
    assert result.pairs[0].df == pytest.approx(result.df)


def test_pairs_are_the_subjects_as_blocks():
    rng = np.random.default_rng(1)
    subjects = rng.normal(size=(4, 400)) * 5
    frame = frame_of(*(x + subjects for x in arrays(rng, (4, 4, 4))))
    frame["id"] = list("wxyz") * 3
    options = {"group": "g", "test": "moderated"}
    paired, blocked = (
        mw.scan(frame, subject="id", **options),
        mw.scan(frame, adjust_for="id", **options),
    )
    assert paired.pvalue == pytest.approx(blocked.pvalue)
    assert paired.means == pytest.approx(blocked.means)


def test_its_level_and_its_power_in_three_rows():
    rng, null, power, welch = np.random.default_rng(2), [], [], []
    for _ in range(20):
        x, y = arrays(rng, (3, 3))
        y[:, :40] += 5
        x[rng.random(x.shape) < 0.03] = np.nan
        result = mw.scan(x, y, test="moderated")
        null.append((result.pvalue[40:] <= 0.05).mean())
        power.append((result.adjusted[:40] <= 0.05).mean())
        welch.append((mw.scan(x, y).adjusted[:40] <= 0.05).mean())
    assert 0.04 < np.mean(null) < 0.06
    assert np.mean(power) > 0.6 > 2 * np.mean(welch)


def test_a_trend_keeps_the_level_among_the_dim_features():
    rng, levels = np.random.default_rng(3), np.linspace(2, 14, 8000)
    x, y = levels + np.exp(-levels / 4) * rng.normal(size=(2, 3, 8000))
    flat, trend = (
        mw.scan(x, y, test="moderated", trend=own).pvalue[:2000] for own in (False, True)
    )
    assert (flat <= 0.05).mean() > 0.08
    assert 0.035 < (trend <= 0.05).mean() < 0.065


def test_small_groups_are_given_the_command(run):
    frame_of(*arrays(np.random.default_rng(4), (4, 12))).to_csv("genes.csv", index=False)
    printed = run("scan genes.csv --group g")
    assert "\nNote: With only 4 in a group" in printed
    (command,) = offered(printed)
    moderated = run(*command)
    assert ("moderated t test" in " ".join(moderated.split()), offered(moderated)) == (True, [])
    assert not offered(run("scan genes.csv --group g --parts p0..p9"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "moderated", "calibration": "bootstrap"}, "resamples nothing"),
        ({"test": "moderated", "correction": "westfall-young"}, "resamples nothing"),
        ({"trend": True}, "is for the moderated test"),
        ({"presence": True}, "scan of counts|not a share"),
        ({"test": "moderate"}, "Did you mean 'moderated'"),
    ],
)
def test_options_that_do_not_go_together(options, message):
    with pytest.raises(mw.InputError, match=message):
        mw.scan(*arrays(np.random.default_rng(5), (3, 3)), **options)


def test_one_feature_has_nothing_to_borrow():
    x, y = arrays(np.random.default_rng(6), (5, 5), 1)
    assert mw.scan(x, y, test="moderated").pvalue == pytest.approx(stats.ttest_ind(x, y).pvalue)
