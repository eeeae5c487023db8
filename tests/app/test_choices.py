"""What the page shows is what is run, and the command and the call that it gives run the same."""

import html
import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from markupsafe import escape
from serving import Visitor
from support import GLASS, SAMPLES, frame_of, shared, skewed, trial, two_factors

from meanwise.app.choices import SPECS, flags_of
from meanwise.tables.spec import ReadSpec


@pytest.fixture
def page(tmp_path_factory, no_figures, run):
    return Visitor(tmp_path_factory.mktemp("private"))


def check_repeats(page, run):
    """The command writes the very same report, and the call finds the same numbers."""
    page.press("Run")
    answer = page.tab.run.answer
    assert answer, page.text
    words = shlex.split(answer.command)[1:]
    printed = json.loads(run(*words, "--json", "--report", "again.html"))
    with open("again.html", encoding="utf-8") as file:
        again = re.sub(r" --json| --report again.html", "", file.read())
    assert page.download("report.html").decode() == again
    exec(answer.call.removesuffix("print(result)"), names := {})
    called = json.loads(json.dumps(names["result"].to_dict()))
    for key in {"test", "curve", "pvalues", "balances", "ratios", "seed"} & printed.keys():
        assert called[key] == printed[key]
    return names["result"]


@pytest.mark.parametrize("command", SPECS)
def test_every_option_has_one_control(command, page):
    page.upload(GLASS)
    page.set(group="type")
    page.change({"do": "command", "name": command})
    ids = re.findall(r' id="([^"]*)"', page.html)
    assert len(ids) == len(set(ids))
    assert {f"option-{name}" for name in flags_of(SPECS[command], ReadSpec)} <= set(ids)


def test_the_example_runs_as_it_is_and_gives_its_tables(page, run):
    page.change()
    page.press("Try the example")
    page.set(n_resamples="199")
    result = check_repeats(page, run)
    assert page.ticked == list(result.parts) == ["Na", "Mg", "Al", "Si", "K", "Ca"]
    sheets = pd.read_excel(io.BytesIO(page.download("tables.xlsx")), None, engine="calamine")
    files = zipfile.ZipFile(io.BytesIO(page.download("tables.zip"))).namelist()
    assert sorted(files) == sorted(f"{name}.csv" for name in sheets)
    assert list(sheets) == list(result.to_frames())


def test_files_of_limits_and_balances_and_awkward_names(page, run, tmp_path):
    parts = ["a,b", "-x", "it's", "c..d", "Ni", "Ni"]
    values = np.random.default_rng(0).lognormal(size=(2, 9, 6)).round(2) + 0.5
    values[0, 0, 1] = 0
    frame = frame_of(*values, names=["-1, low", '"high"'], parts=parts)
    frame.rename(columns={"g": "$ g"}).to_csv(table := tmp_path / "-my table's.csv", index=False)
    (tmp_path / "limits.csv").write_text("-x,it's\n0.3,0.2\n")
    (tmp_path / "sbp.csv").write_text('"a,b",-x,it\'s,Ni\n1,1,-1,-1\n1,-1,0,0\n0,0,1,-1\n')
    page.upload(table)
    page.upload(tmp_path / "limits.csv", "limits")
    page.upload(tmp_path / "sbp.csv", "sbp")
    page.set(group="$ g", reference='"high"', n_resamples="99")
    page.untick(4, 5)
    result = check_repeats(page, run)
    assert list(result.parts) == ["a,b", "-x", "it's", "Ni"]
    assert page.ticked == ["a,b", "-x", "it's", "Ni#2"]
    means = np.exp(np.log(values[1][:, [0, 1, 2, 5]]).mean(axis=0))
    assert result.groups[1].centre["Ni"] == pytest.approx(means[3] / means.sum())


def test_power_is_repeated(page, run, tmp_path):
    trial(n=(8, 8), times=["t0"]).to_csv("pilot.csv", index=False)
    page.upload("pilot.csv")
    page.change({"do": "command", "name": "power"})
    page.set(group="g", effect="p0=2", sizes="10,20", replicates="40", test="hotelling")
    assert [point.n for point in check_repeats(page, run).curve] == [10, 20]
    page.change({"do": "command", "name": "compare"})
    assert page.tab.plan.choices.words.keys() == {"group", "parts", "geometry", "test"}
    page.change({"do": "command", "name": "power"})
    assert page.tab.plan.choices.word("effect") == "p0=2"


@pytest.mark.parametrize(
    ("name", "group", "button", "option"),
    [
        ("lab/long.csv", "Site", "Make a column of each", "names_from"),
        ("lab/two_waves.csv", "arm", "Compare the groups over pre and post", "occasions"),
        ("lab/group_in_id.csv", "id", "Compare 'liver' (8)", "labels"),
        ("lab/blank_nondetect.csv", "tissue", "Read the blanks as non-detects", "blank"),
        ("lab/code_9999.csv", "sex", "Missing code: 9999", "missing"),
        ("lab/two_limits.csv", "g", "Detection limits: p4=", "limits"),
        ("lab/dup_column.csv", "rock", "Use the 'Ni' in column 8", "exclude"),
        ("lab/singleton_group.csv", "plot", "Leave out '", "groups"),
        ("lab/repeat_ids.csv", "ware", "Subject: sample", "subject"),
    ],
)
def test_a_remedy_is_a_button_that_works(name, group, button, option, page):
    page.upload(shared(f"inputs/{name}"))
    page.set(group=group)
    assert not re.search(r"--[a-z]", page.text)
    page.press(button)
    assert page.tab.plan.is_ready
    assert option in page.state["words"]
    assert f">{escape(button)}" not in page.html


def test_samples_in_columns_are_a_question_beside_the_table(page):
    page.upload(shared("inputs/omics/meta.csv"), "metadata")
    page.upload(shared("inputs/omics/htseq.tsv"))
    assert "6 rows and 9 columns" in page.text
    assert 'class="notice question" id="problem"' in page.html
    page.press("Transpose")
    assert page.ticked == ["g1", "g2", "g3", "g4"]


def test_a_remedy_of_a_run_runs_it_again(page):
    page.upload(GLASS)
    page.set(group="type", groups="WinF,Tabl", n_resamples="99")
    page.press("Run")
    assert "absent from Tabl" in page.text
    page.press("Compare mean shares")
    assert "--geometry linear" in page.tab.run.answer.command


def test_a_report_says_when_it_is_out_of_date_and_a_seed_is_kept(page):
    page.upload(SAMPLES / "lab_clean.csv")
    page.set(group="site", n_resamples="99")
    page.press("Run")
    first = page.download("report.html")
    page.untick(3)
    assert "The choices have changed" in page.text
    page.press("Guess them")
    assert "The choices have changed" not in page.text
    page.press("Run")
    assert page.download("report.html") == first
    page.upload(GLASS)
    assert (page.tab.run, page.state["words"]) == (None, {})


def test_a_column_with_a_role_is_no_part_while_it_has_that_role(page):
    page.upload(GLASS)
    page.set(group="type", parts="RI..Al", adjust_for="RI", geometry="real")
    assert page.ticked == page.tab.plan.analysed == ["Na", "Mg", "Al"]
    page.set(adjust_for=[])
    assert page.ticked == page.tab.plan.analysed == ["RI", "Na", "Mg", "Al"]


def test_any_column_can_be_ticked_though_a_range_would_skip_it(page):
    page.upload(shared("inputs/lab/error_columns.csv"))
    page.set(group="site", exclude="Sr")
    page.press("Tick all")
    assert sorted(page.ticked) == sorted(page.tab.plan.analysed)
    assert {"Sr", "Rb Error", "Zr Error"} < set(page.ticked)
    page.press("Untick all")
    assert (page.ticked, page.tab.plan.is_ready) == ([], False)


def test_ticks_go_by_name_when_the_file_is_corrected(page):
    frame = frame_of(*skewed(0, (5, 5), 5), parts=["a", "b", "a,b", "c", "d"])
    frame.to_csv("t.csv", index=False)
    page.upload("t.csv")
    page.set(group="g", geometry="real")
    page.untick(3)
    assert page.tab.plan.analysed == ["a", "b", "c", "d"]
    frame.assign(depth=range(10))[["g", "a", "depth", "d", "a,b", "b", "c"]].to_csv("t.csv")
    page.upload("t.csv")
    page.change({"do": "tick", "on": False, "column": 4, "name": "c"})  # Clicked while it loaded.
    assert page.tab.plan.analysed == ["a", "b", "c", "d"]
    frame.drop(columns="d").to_csv("t.csv")
    page.upload("t.csv")
    assert "There is no column 'd'" in page.text
    page.press("Guess the parts again")
    assert page.tab.plan.is_ready


def test_the_ticks_stay_when_the_geometry_changes(page):
    page.upload(SAMPLES / "timeuse_hmm.csv")
    ticked = page.ticked
    page.set(group="place", geometry="real")
    assert page.ticked == page.tab.plan.analysed == ticked
    assert "Total" not in ticked


def test_merged_columns_are_ticked_and_fixed(page):
    page.upload(GLASS)
    page.set(group="type", merge="alkali=Na+K", parts="alkali,Si,Ca")
    assert page.ticked == ["Na", "Si", "K", "Ca"]
    assert page.html.count(" disabled") == 2
    assert "4 columns ticked, which give 3 parts" in page.text


def test_groups_and_a_reference_apply_only_to_their_own_column(page):
    frame = two_factors().assign(site=list("abc") * 23)
    frame.to_csv("t.csv", index=False)
    page.upload("t.csv")
    page.set(group="g", parts="p0..p2", reference="c")
    page.change({"do": "group", "on": False, "name": "c"})
    assert not page.tab.plan.is_ready
    page.press("Clear 'Reference'")
    page.set(group="site")
    assert list(page.tab.plan.sizes.groups) == ["a", "b", "c"]
    page.set(group="g")
    assert list(page.tab.plan.sizes.groups) == ["a", "b"]
    frame.replace("b", "beta").to_csv("t.csv", index=False)
    page.upload("t.csv")
    assert (page.tab.plan.is_ready, page.tab.plan.groups) == (False, ["a"])
    page.press("Tick every group")
    assert page.tab.plan.is_ready


@pytest.mark.parametrize("slip", [{"where": "RI>1"}, {"merge": "x=Na+k2"}, {"exclude": "Mgg"}])
def test_a_slip_in_a_typed_option_is_told_and_leaves_the_ticks(slip, page):
    page.upload(GLASS)
    page.set(group="type", parts="Na..Al", **slip)
    assert (page.tab.plan.is_ready, page.ticked) == (False, ["Na", "Mg", "Al"])
    assert len(page.tab.plan.groups) == 6


def test_a_range_keeps_its_columns_when_the_file_is_rearranged(page):
    frame = frame_of(*skewed(0, (3, 3), 300))
    frame.to_csv("t.csv", index=False)
    page.upload("t.csv")
    page.set(group="g")
    page.untick(4)
    frame.sort_index(axis=1).to_csv("t.csv", index=False)
    page.upload("t.csv")
    assert set(page.tab.plan.analysed) == set(frame) - {"g", "p3"}


def test_an_empty_sheet_is_named_and_leaves_the_menu(page, glass):
    with pd.ExcelWriter("book.xlsx") as book:
        glass[:9].to_excel(book, sheet_name="data", index=False)
        glass[[]][:0].to_excel(book, sheet_name="spare")
    page.upload("book.xlsx")
    page.set(sheet="spare")
    assert "The sheet 'spare' of book.xlsx is empty." in page.text
    assert '<option value="data">' in page.html


def test_a_column_that_is_mostly_text_can_be_ticked_and_is_then_asked_about(page):
    frame = frame_of(*np.exp(skewed(0, (5, 5), 3))).assign(Pb=["lost"] * 6 + [1, 2, 3, 4])
    frame.to_csv("t.csv", index=False)
    page.upload("t.csv")
    assert ('id="part-4"' in page.html, "lost' means" in page.text) == (True, False)
    page.change({"do": "tick", "on": True, "column": 4, "name": "Pb"})
    page.change(*({"do": "word", "on": True, "name": "missing", "word": w} for w in ("lost", "x")))
    assert page.state["words"]["missing"] == ["lost", "x"]
    assert "6 missing values" in page.text


def test_the_guess_waits_for_the_decimal_mark(page):
    rows = (f"{'ab'[i % 2]}\t{i + 1},250\t{3 + i % 3}\t{9 + i}\n" for i in range(8))
    Path("t.tsv").write_text("g\tx\ty\tz\n" + "".join(rows))
    page.upload("t.tsv")
    page.set(group="g")
    assert not page.tab.plan.is_ready
    assert "until you answer the question in step 1" in page.text
    page.set(decimal=",")
    assert page.tab.plan.analysed == ["x", "y", "z"]


def test_a_heading_of_two_lines_is_printed_on_one(page, run):
    frame_of(*skewed(0, (5, 5), 2)).rename(columns={"g": "rock\ntype"}).to_csv(
        ".t.csv", index=False
    )
    page.upload(".t.csv")
    page.set(group=page.tab.plan.table.columns[0], geometry="real")
    page.change({"do": "command", "name": "scan"}, {"do": "run"})
    command = re.search(r'id="command"[^>]*>([^<]*)', page.html)[1]
    assert "2 features" in run(*shlex.split(html.unescape(command))[1:])


def test_a_scan_does_not_pass_over_weights(page):
    page.upload(GLASS)
    page.set(group="type", weights="RI")
    page.change({"do": "command", "name": "scan"}, {"do": "run"})
    assert page.tab.run is None
    page.press("Do without 'Weights'")
    assert page.tab.plan.is_ready


def test_a_word_that_is_no_number_is_named(page):
    page.upload(GLASS)
    page.set(group="type", alpha="0,05")
    assert "Alpha takes a number, such as 0.5, not '0,05'." in page.text


def test_the_page_stays_small_with_55000_columns(page):
    values = np.random.default_rng(0).integers(600, 999, (4, 55_000)) / 100
    lines = [["arm", *(f"g{j}" for j in range(55_000))]]
    lines += [[arm, *map(str, row)] for arm, row in zip("aabb", values.tolist(), strict=True)]
    with open("wide.csv", "w") as file:
        file.writelines(",".join(line) + "\n" for line in lines)
    page.upload("wide.csv")
    page.change({"do": "set", "words": {"group": ["arm"]}}, {"do": "search", "text": "G5432"})
    assert len(page.html) < 100_000
    page.press("Untick those found")
    plan = page.tab.plan
    assert (plan.choices.command, plan.choices.word("geometry")) == ("scan", "real")
    assert plan.choices.word("parts") == "g0..g54999"
    assert plan.choices.word("exclude").startswith("g5432,g54320,g54321")
    assert len(plan.analysed) == 55_000 - 11


def test_no_word_is_taken_for_a_path(page):
    pd.DataFrame({"Ba": [0.01], "Fe": [0.01]}).to_csv("secret.csv", index=False)
    page.upload(GLASS)
    page.set(group="type", limits="secret.csv")
    assert "takes a number or PART=NUMBER, not 'secret.csv'" in page.text
    for change in (
        *({"do": "set", "words": {name: ["secret.csv"]}} for name in ("metadata", "sbp", "report")),
        *({"do": "file", "role": role, "key": "secret.csv"} for role in ("table", "metadata")),
        {"do": "set", "words": {"group": "type"}},
        {"do": "nothing"},
    ):
        assert page.post(change).status_code == 400
    page.set(limits=[], groups="WinF,Veh", parts="Na..Si", n_resamples="19")
    page.press("Run")
    for name in "result.pickle", "tables.xlsx", "..%2Fsecret.csv":
        assert page.client.get(f"/runs/{page.state['run']}/{name}").status_code == 404
