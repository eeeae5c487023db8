"""Other tables of the kinds in which something is no part, no sample or no measurement."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from support import frame_of, offered, reads

import meanwise as mw
from meanwise.prepare.route import select
from meanwise.prepare.spec import DataSpec


def rocks(n=6, parts=("Rb", "Sr", "Zr", "Nb"), seed=0):
    values = np.random.default_rng(seed).lognormal(
        np.linspace(5, 3, len(parts)), 0.2, (2, n, len(parts))
    )
    frame = frame_of(*values.round(1), parts=list(parts))
    return pd.concat([pd.Series([f"r{i}" for i in range(2 * n)], name="id"), frame], axis=1)


def days(n=10, seed=0, form="{}"):
    minutes = np.random.default_rng(seed).dirichlet([40, 50, 20, 3, 1.5], 2 * n) * 1440
    return pd.DataFrame(
        minutes.round(), columns=map(form.format, ["sleep", "sit", "light", "mod", "vig"])
    )


def chosen(source, read=None, **options):
    text = source if isinstance(source, str) else source.to_csv(index=False)
    return select(
        mw.read_table(io.StringIO(text), **read or {}), DataSpec(group="g", **options)
    ).data


def notes(data):
    return {note.code: note for note in data.notes}


@pytest.fixture
def follow(run):
    """The message for a table, and the result of each command that it offers."""

    def invoke(frame, options="", status=0):
        frame.to_csv("t.csv", index=False)
        message = run(f"compare t.csv --group g --resamples 99 --seed 1 {options}", status=status)
        return " ".join(message.split()), [
            json.loads(run(*own, "--json")) for own in offered(message)
        ]

    return invoke


@pytest.mark.parametrize(
    "form",
    [
        "{} Error",
        "{}_2SE",
        "{} ±",
        "err_{}",
        "{}Err",
        "{} (1σ)",
        "{}_LOD",
        "+/-",
        "2s",
        "e_{}",
        "{} 2-Sigma",
        "{}_LOD_Howell",
        "Error",
    ],
)
def test_a_range_skips_uncertainties(form):
    frame = rocks()
    for j, part in reversed(list(enumerate(frame.columns[2:], 3))):
        frame.insert(j, form.format(part), frame[part] / 50, allow_duplicates=True)
    assert chosen(frame, parts="Rb..Nb").parts == ["Rb", "Sr", "Zr", "Nb"]


@pytest.mark.parametrize(
    "names",
    [
        "As,Se,S,Total S,Total Se,Total,SD",
        "SIT,STD,LPA,SD,MVPA",
        "Actb,unc-13,myo-3,unc-54",
        "hit,error 1,error 2,miss",
        "M1_CD80,M1_CD86,M2_CD80,M2_CD86",
        "C16:0,C16:1,C18:0,C18:1,C20:0,C20:1",
    ],
)
def test_parts_that_only_look_like_something_else(names):
    parts = names.split(",")
    data = chosen(rocks(parts=parts), parts=f"{parts[0]}..{parts[-1]}")
    assert (data.parts, data.notes) == (parts, [])


def test_an_uncertainty_that_is_named_stays_with_a_caution(follow):
    frame = rocks().assign(Rb_sd=np.linspace(1, 2, 12))
    for options in "--parts Rb..Nb,Rb_sd", "--geometry real":
        message, (result,) = follow(frame, options)
        assert ("5 parts" in message or "5 variables" in message, len(result["parts"])) == (True, 4)


@pytest.mark.parametrize("n", [3, 10, 200])
def test_subtotals_among_rounded_parts(n):
    exact = np.random.default_rng(n).dirichlet([40, 50, 20, 9, 6], 2 * n) * 1440
    frame = frame_of(*np.split(exact, 2)).assign(
        active=exact[:, 2:].sum(axis=1), rest=exact[:, :2].sum(axis=1)
    )
    note = notes(chosen(frame.round(2), parts="p0..rest"))["subtotal"]
    assert note.sums == "active is p2 + p3 + p4 and rest is p0 + p1"


def test_a_total_in_the_range(follow):
    frame = rocks(parts=[f"e{j}" for j in range(70)], n=3)
    frame["all"] = frame.iloc[:, 2:].sum(axis=1)
    assert notes(chosen(frame, parts="e0..all", exclude="e3..e4")).keys() == set()
    assert notes(chosen(frame, parts="e0..all"))["subtotal"].options == {"exclude": ["all"]}
    frame = rocks().eval("Sum = Rb + Sr + Zr + Nb").assign(x=1.5)
    assert follow(frame, "--parts Rb..x --exclude x")[1][0]["parts"] == ["Rb", "Sr", "Zr", "Nb"]


def test_a_part_can_be_excluded_from_a_guess():
    frame = days().assign(g=list("ab") * 10)
    assert chosen(frame, exclude="sleep").parts == ["sit", "light", "mod", "vig"]
    frame = frame.eval("mvpa = mod + vig")
    assert chosen(frame, exclude=["mod", "vig"]).parts == ["sleep", "sit", "light", "mvpa"]


def test_two_compositions_side_by_side(follow):
    waves = pd.concat([days(seed=k, form=f"{{}}_w{k}") for k in (1, 2, 3)], axis=1)
    frame = waves.sort_index(axis=1).assign(g=list("ab") * 10)
    message, (over_time, first, *_) = follow(frame, status=2)
    assert "--occasions _w1,_w2,_w3 --by occasion --subject row" in message
    assert ([term["name"] for term in over_time["terms"]][-1], len(first["parts"])) == (
        "g:occasion",
        5,
    )
    assert chosen(frame, parts="light_w1..vig_w1").parts == first["parts"]
    assert "several-compositions" in notes(chosen(frame, parts="light_w1..vig_w3"))


def test_two_compositions_with_other_names(follow):
    grains = days(seed=1).iloc[:, :3].set_axis(["sand", "silt", "clay"], axis=1)
    grains = (100 * grains.div(grains.sum(axis=1), axis=0)).round(1)
    frame = pd.concat([(days() / 14.4).round(2), grains], axis=1).assign(g=list("ab") * 10)
    message, results = follow(frame, "--parts sleep..clay")
    assert ("side by side" in message, results[0]["parts"]) == (True, list(days()))
    guessed = chosen(frame)
    assert {*guessed.parts, *notes(guessed)["another-composition"].columns} == set(frame) - {"g"}


def counts_table(names, **columns):
    values = np.concatenate(reads(0, (2000, 3000), n=4, taxa=4)) + 1
    table = pd.DataFrame(values.T, columns=[f"s{i}" for i in range(8)])
    return table.assign(**columns).set_axis(names).rename_axis("taxon").to_csv()


SAMPLES = "id,g\n" + "".join(f"s{i},{'ab'[i // 4]}\n" for i in range(8))


def turned(text, **options):
    return chosen(text, {"transpose": True, "metadata": io.StringIO(SAMPLES)}, **options)


def test_ranks_that_a_column_or_a_prefix_states():
    rows = np.random.default_rng(0).integers(50, 500, (4, 8))
    table = pd.DataFrame([*rows, rows[:2].sum(axis=0), rows[2:].sum(axis=0) + 9]).add_prefix("s")
    by_column = table.assign(rank=list("SSSSGG")).set_axis(list("abcdXY"))
    by_prefix = table.set_axis(["s__a", "s__b", "s__c", "s__d", "g__X", "g__Y"])
    for text in by_column.to_csv(), by_prefix.to_csv():
        assert turned(text).values.tolist() == rows.T.tolist()
        assert len(turned(text, rank="genus").parts) == 2
        assert notes(turned(text, geometry="real"))["several-ranks"].options == {"rank": "species"}
    assert len(turned(by_prefix.iloc[[0, 1, 5]].mul([1, 1, 9], axis=0).to_csv()).parts) == 3


def test_a_tools_summaries_are_no_features_in_either_orientation():
    names = ["g1", "g2", "N_unmapped", "UNINTEGRATED"]
    assert turned(counts_table(names)).parts == ["g1", "g2"]
    upright = frame_of(*reads(0, (900, 900), taxa=4), parts=names)
    assert chosen(upright, geometry="real").parts == ["g1", "g2"]


def test_a_count_that_the_guess_leaves_out(follow):
    names = ["otu1", "otu2", "Dorea", "otu3", "otu4", "otu5", "Blautia"]
    frame = frame_of(*(own + 1 for own in reads(0, (9000, 9000), taxa=7)), parts=names)
    frame = frame.assign(
        Blautia=frame["otu2"][::-1].to_numpy(), age=range(30, 78, 2), mouse=range(24)
    )
    message, (result,) = follow(frame)
    assert ("leaves out 'Blautia'," in message, result["parts"]) == (True, names)


BLOCKS = {
    "short": {"Min": np.min, "Max": np.max},
    "lone": {"St. Dev.": lambda x, axis: x.std(axis, ddof=1)},
    "after its name": {
        "site mean": np.mean,
        "2σ": lambda x, axis: 2 * x.std(axis, ddof=1),
        "n": lambda x, axis: [6] * 4,
    },
    "in no known language": {"Gjennomsnitt": np.mean},
    "with no label": {"": np.mean},
}


@pytest.mark.parametrize("block", BLOCKS.values(), ids=BLOCKS)
def test_summary_blocks(block):
    rows = []
    for name, own in rocks().groupby("g"):
        values = own.iloc[:, 2:].to_numpy()
        summaries = (
            [label, name, *np.round(find(values, axis=0), 2)] for label, find in block.items()
        )
        rows += [*own.to_numpy().tolist(), *summaries]
    data = chosen(pd.DataFrame(rows, columns=rocks().columns), parts="Rb..Nb")
    assert data.values.tolist() == rocks().iloc[:, 2:].to_numpy().tolist()
    assert "summary-rows" in notes(data)


def test_a_group_of_means_is_no_group_and_a_site_called_n_is():
    frame = rocks().replace({"a": "N", "b": "SE"}).assign(id=[f"N {i}" for i in range(12)])
    means = frame.groupby("g").mean(numeric_only=True).round(1)
    data = chosen(pd.concat([frame, means.assign(g="Mean")]), parts="Rb..Nb")
    assert (data.names, data.sizes) == (["N", "SE"], (6, 6))


@pytest.mark.parametrize(
    ("code", "rows"), [(999, [1, 4]), (99999, [2]), (-99, [3]), (-9, [0, 7]), (9998, [1, 2, 3])]
)
def test_codes_for_a_missing_value(follow, code, rows):
    frame = rocks()
    frame.loc[rows, "Sr"], frame.loc[5, "Rb"] = code, -5
    message, (result,) = follow(frame, "--geometry real --missing -5")
    assert f"{code} may be a code" in message
    assert result["reading"]["n_used"] == 11 - len(rows)


def test_a_code_in_a_covariate_or_in_a_wide_table():
    frame = rocks().assign(age=[999, 999, *range(30, 40)])
    assert notes(chosen(frame, parts="Rb..Nb", adjust_for="age"))["sentinel-codes"].columns == (
        "age",
    )
    wide = rocks(parts=[f"p{j}" for j in range(300)])
    wide.loc[[2, 3], "p7"] = -999
    assert "sentinel-codes" in [note.code for note in mw.scan(wide, group="g").notes]


def test_a_few_repeated_ids(follow):
    message, (result,) = follow(rocks().replace("r3", "r2"), "--parts Rb..Nb")
    assert ("the ID 'r2'" in message, [own["n"] for own in result["groups"]]) == (True, [5, 6])
    message, results = follow(rocks().replace("r9", "r2"), "--parts Rb..Nb")
    assert ("Check for a slip" in message, results) == (True, [])


def test_triplicates_with_ids_of_their_own(follow):
    frame = rocks(4).loc[np.repeat(range(8), 3)].reset_index(drop=True)
    frame["id"] += ["_a", "_b", "_c"] * 8
    frame.iloc[:, 2:] *= np.random.default_rng(0).normal(1, 0.01, (24, 4))
    message, (result,) = follow(frame, "--parts Rb..Nb")
    assert ("only 8 samples" in message, [own["n"] for own in result["groups"]]) == (True, [4, 4])
    assert not notes(chosen(rocks(12).assign(id=frame["id"]), parts="Rb..Nb"))


def test_units_by_row(follow):
    frame, ppb = rocks().assign(seconds=np.linspace(60, 90, 12)), np.arange(12) > 7
    mixed = frame.assign(Unit=np.where(ppb, "ppb", "ppm"))
    mixed.loc[ppb, "Rb":"Nb"] *= 1000
    assert chosen(mixed, geometry="real").values == pytest.approx(frame.iloc[:, 2:].to_numpy())
    own = frame.assign(Sr=mixed["Sr"], Sr_unit=mixed["Unit"], Rb_unit="%")
    assert chosen(own, parts="Rb,Sr").values == pytest.approx(
        frame[["Rb", "Sr"]].to_numpy() * [1e4, 1]
    )
    message, (result,) = follow(mixed.replace("ppb", "mmol/kg"), "--geometry real", status=2)
    assert ("cannot be converted" in message, result["reading"]["n_used"]) == (True, 8)
    assert chosen(frame.assign(Unit=list("ABh") * 4), geometry="real").account[1:] == []


def test_flags_beside_their_values(follow):
    frame = rocks()
    frame.insert(4, "Sr_flag", np.where(frame["Sr"] < 65, "<", ""))
    frame.insert(3, "Rb_flag", "")
    frame.insert(7, "remark", np.where(frame["Nb"] < 18, "<", ""))
    message, (result,) = follow(frame, "--parts Rb..Nb")
    assert "--flag-from Sr_flag,remark" in message
    assert result["reading"]["n_below"] == (frame == "<").sum().sum() > 2
    assert not notes(chosen(rocks().assign(condition=["ND", "below"] * 6), parts="Rb..Nb"))


def test_only_a_blank_is_a_non_detect():
    text = rocks().to_csv(index=False) + "x,a,150,80,,NA\ny,a,150,80,40,\nz,b,,,,\n"
    data = chosen(text, {"blank": "below"}, parts="Rb..Nb")
    assert (data.sizes, data.below.sum()) == ((7, 6), 1)


def test_a_list_of_columns_begins_with_the_likely_ones():
    frame = frame_of(*reads(0, (900, 900), taxa=300)).assign(diet="x")
    with pytest.raises(mw.InputError, match=r"There are 'g', 'diet', 'p0', .{,99} 290 more\."):
        mw.compare(frame, group="treatment")


@pytest.mark.parametrize("forms", ["{},{}_fu", "{}1,{}2", "{}Pre,{}Post", "min_{}_pla,min_{}_wei"])
def test_the_same_names_twice_are_two_compositions_unless_they_make_one_whole(forms):
    parts = [form.format(part) for form in forms.split(",") for part in ("sleep", "sit", "move")]
    frame = rocks(parts=parts)
    assert (
        chosen(frame, **notes(chosen(frame, parts=parts))["several-compositions"].options).parts
        == parts[:3]
    )
    frame[parts] = frame[parts].div(frame[parts].sum(axis=1), axis=0)
    assert not notes(chosen(frame, parts=parts))


def test_total_iron_beside_its_oxides():
    note = notes(chosen(rocks(parts=["SiO2", "Fe2O3", "FeO", "FeOt"]), parts="SiO2..FeOt"))
    assert note["subtotal"].options == {"exclude": ["FeOt"]}
    assert not notes(chosen(rocks(parts=["SiO2", "MgO", "FeOt"]), parts="SiO2..FeOt"))


def test_strata_and_a_root():
    names = ["PWY-1", "PWY-1|g__A.s__B", "PWY-1|unclassified", "PWY-2"]
    assert turned(counts_table(names)).parts == ["PWY-1", "PWY-2"]
    assert "strata" in notes(turned(counts_table(names), geometry="real"))
    rooted = counts_table(list("abcd"), taxonomy=[f"Root;Bacteria;{own};x" for own in "PPQQ"])
    assert turned(rooted, rank="phylum").parts == ["P", "Q"]


@pytest.mark.parametrize(
    ("name", "no", "yes"),
    [("Operator", "JB", "LT"), ("Remarks", "", "below dam, limited flow"), ("censored", 0, 1)],
)
def test_what_only_looks_like_a_flag(name, no, yes):
    assert not notes(chosen(rocks().assign(**{name: [no, yes] * 6}), parts="Rb..Nb"))


def test_a_lone_unit_is_that_of_the_parts_with_none():
    frame = rocks().rename(columns={"Nb": "Nb_ppb"}).assign(Units="%")
    expected = frame.iloc[:, 2:6].to_numpy() * [1e4, 1e4, 1e4, 1e-3]
    assert chosen(frame, parts="Rb..Nb_ppb").values == pytest.approx(expected)


def test_a_label_on_the_first_row_of_its_block():
    frame = rocks()
    data = chosen(frame.assign(g=frame["g"].drop_duplicates()), parts="Rb..Nb")
    assert (data.sizes, list(notes(data))) == ((6, 6), ["labels-filled-down"])


def test_rows_can_be_left_out_one_by_one(run):
    words = "scan glass.csv --group type --where type!=Con --where type!=Tabl"
    assert "4 groups" in " ".join(run(words).split())


@pytest.mark.parametrize("spell", [str, str.upper, lambda name: name.replace("|", ".")])
def test_every_rank_in_columns_or_with_a_non_detect(spell):
    leaves = np.random.default_rng(0).dirichlet([9] * 4, 8).round(4) * 100
    names = ["k__K|p__P|s__a", "k__K|p__P|s__b", "k__K|p__Q|s__c", "k__K|p__Q|s__d"]
    frame = frame_of(*np.split(leaves, 2), parts=names)
    frame = frame.assign(
        **{
            "k__K": 100,
            "k__K|p__P": leaves[:, :2].sum(axis=1),
            "k__K|p__Q": leaves[:, 2:].sum(axis=1),
        }
    )
    frame = frame.set_axis(["g", *map(spell, frame.columns[1:])], axis=1).astype(object)
    assert chosen(frame).values == pytest.approx(leaves)
    assert len(chosen(frame, rank="species", exclude="d").parts) == 3
    assert "subtotal" in notes(chosen(frame, merge={"ab": list(frame.columns[1:3])}))
    frame.iloc[0, 1] = "<30"
    assert (len(chosen(frame).parts), notes(chosen(frame))["one-rank-taken"].rank) == (4, "species")


@pytest.mark.parametrize("name", ["__NO_FEATURE", "X__no_feature", "no_feature"])
def test_unassigned_reads_in_any_spelling_and_in_a_range(name):
    text = counts_table(["Cont_a", "g2", name, "g3"])
    assert turned(text).parts == turned(text, parts="Cont_a..g3").parts == ["Cont_a", "g2", "g3"]


def test_a_row_of_ages_is_no_part():
    assert turned(counts_table(["age", "g1", "g2", "g3"])).parts == ["g1", "g2", "g3"]


def test_only_the_occasions_that_were_named_are_guessed_at():
    waves = [days(6, k, form) for k, form in enumerate(("{}", "{}_6m", "{}_12m"))]
    frame = pd.concat(waves, axis=1).assign(g=list("ab") * 6)
    with pytest.raises(mw.InputError, match="occasions=',_6m,_12m'"):
        chosen(frame)
    assert chosen(frame, {"occasions": ",_6m"}).parts == list(waves[0])
    with pytest.raises(mw.InputError, match="'sit_6m' and 'sed_12m' have no counterpart"):
        chosen(frame.iloc[:, 5:].rename(columns={"sit_12m": "sed_12m"}), {"occasions": "_6m,_12m"})


@pytest.mark.parametrize(
    "names",
    [
        ["low", "average", "high"] * 4,
        [f"{word} {i}" for word in ("Total", "Median") for i in range(6)],
        ["Mean Creek", "Range Road", *"abcdefghij"],
    ],
)
def test_samples_that_are_only_named_like_summaries(names):
    frame = rocks().rename(columns={"id": "place"}).assign(place=names)
    assert chosen(frame, parts="Rb..Nb").sizes == (6, 6)


def test_a_part_that_one_group_lacks_can_be_done_without(follow):
    frame = rocks()
    frame.loc[:5, "Nb"] = np.nan
    assert [own["parts"] for own in follow(frame, "--parts Rb..Nb", status=2)[1]] == [
        ["Rb", "Sr", "Zr"]
    ]


def test_the_commands_for_pooled_results_one_variable_and_a_second_set(follow):
    long = rocks().melt(["id", "g"], var_name="element")
    results = follow(long, "--parts value --geometry real")[1]
    assert ["Rb", "Sr", "Zr", "Nb"] in [own["parts"] for own in results]
    assert follow(rocks(parts=["Rb"]), status=2)[1][0]["geometry"] == "real"
    shares = days(seed=1).iloc[:, :3].set_axis(["sand", "silt", "clay"], axis=1)
    shares = (100 * shares.div(shares.sum(axis=1), axis=0)).round(1)
    frame = pd.concat([days().assign(g=list("ab") * 10), shares], axis=1)
    assert follow(frame)[1][0]["parts"] in (list(days()), list(shares))
