"""Study files with factors, occasions and weights: the level and the power of the defaults."""

import pytest

import meanwise as mw

NORMAL = '{ kind = "scipy", name = "norm", variables = 2 }'
WIDER = '{ kind = "scipy", name = "norm", sd = 2, variables = 2 }'
WEIGHTS = '{ kind = "scipy", name = "lognorm", parameters = { s = 0.5 } }'
SCENARIOS = {
    "factors": f"""
        factors = {{ a = 2, b = 2 }}
        terms = ['a:b']
        sizes = [[8, 12, 12, 10]]
        samples = [{WIDER}, {NORMAL}, {NORMAL}, {NORMAL}]""",
    "trial": f"""
        factors = {{ a = 2, t = 2 }}
        within = ['t']
        terms = ['a:t']
        sizes = [[10, 14]]
        samples = [{WIDER}, {NORMAL}, {NORMAL}, {NORMAL}]""",
    "pairs": f"""
        design = 'paired'
        sizes = [[14, 14]]
        samples = [{WIDER}, {NORMAL}]
        covariates = [
            {{ kind = "scipy", name = "norm" }},
            {{ kind = "scipy", name = "norm", mean = 0.5 }},
        ]""",
    "weights": f"""
        sizes = [[14, 20]]
        samples = [{WIDER}, {NORMAL}]
        weights = [{WEIGHTS}, {WEIGHTS}]""",
}


def simulate(folder, scenario, tests="wald = ['sign-flip']\nrotation = ['rotation']"):
    path = folder / "study.toml"
    head = "version = 1\nreplicates = 600\nn_resamples = 39\ndeltas = [0, 3]"
    path.write_text(f"{head}\n[tests]\n{tests}\n[[scenarios]]\n{scenario}\n")
    return mw.simulate(path, rng=1).rates


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_defaults_hold_their_level_and_have_power(tmp_path, name):
    rates = simulate(tmp_path, SCENARIOS[name])
    assert [own.rate for own in rates if not own.delta] == pytest.approx([0.05] * 2, abs=0.03)
    assert min(own.rate for own in rates if own.delta) > 0.85


def test_every_term_is_a_setting_unless_some_are_named(tmp_path):
    rates = simulate(tmp_path, SCENARIOS["factors"].replace("terms = ['a:b']", ""), "wald = ['f']")
    assert list(dict.fromkeys(own.scenario for own in rates)) == ["1, a", "1, b", "1, a:b"]


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("factors", "b = 2", "b = 3", "6 populations"),
        ("factors", "'a:b'", "'c'", "terms"),
        ("trial", "['t']", "['day']", "within"),
        ("trial", "10, 14", "10, 14, 10, 14", "lists of 2"),
        ("weights", '"lognorm", parameters = { s = 0.5 }', '"norm"', "not positive"),
    ],
)
def test_a_fault_in_a_design_is_named(tmp_path, name, old, new, cause):
    with pytest.raises(mw.InputError, match=cause):
        simulate(tmp_path, SCENARIOS[name].replace(old, new))


def test_a_test_that_cannot_weigh_is_refused(tmp_path):
    with pytest.raises(mw.InputError, match="cannot use sampling weights"):
        simulate(tmp_path, SCENARIOS["weights"], "hotelling = ['f']")
