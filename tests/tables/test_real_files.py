"""Made-up files with the troubles of real ones. Each gives its clean twin's result, or says how."""

import json
import shlex
from operator import itemgetter

import pandas as pd
import pytest
from support import offered, shared

QUICK = "--seed", "1", "--resamples", "99"
OMICS = "--transpose --metadata omics/meta.csv --group group"
SOIL, ROCKS = "--group plot --parts sand..clay", "--group site --parts SiO2..Mo"


@pytest.fixture
def say(run, tmp_path):
    """Run a command among the files. With `as_json`, return its result."""
    for path in shared("inputs").iterdir():
        (tmp_path / path.name).symlink_to(path)

    def invoke(words, status=0, as_json=False):
        first, *rest = shlex.split(words) if isinstance(words, str) else words
        if first not in ("compare", "scan"):
            first, rest = "compare", [first, *rest]
        text = run(first, *QUICK, *(["--json"] if as_json else []), *rest, status=status)
        return json.loads(text) if as_json else text

    return invoke


def numbers(result):
    if "features" in result:
        return [*result["statistic"], *result["pvalue"]]
    groups = (
        [own["n"], *own["centre"]] for own in sorted(result["groups"], key=itemgetter("name"))
    )
    return [result["test"]["statistic"], *(number for own in groups for number in own)]


def codes(result):
    return {note["code"] for note in result["notes"]}


# The file's command; its twin's; and what the account must say.
SAME_AS_TWIN = [
    ("lab/error_columns.csv --group site --parts Rb..Zr", None, "skips 'Rb Error' and 'Sr Error'"),
    (
        "lab/subtotal.csv --group sex --parts SB..Sleep --exclude MVPA",
        "lab/subtotal_clean.csv --group sex",
        "",
    ),
    (
        "lab/two_waves.csv --group arm --occasions pre_,post_",
        "lab/two_waves_clean.csv --group arm",
        "Stacked",
    ),
    (f"omics/ranks.tsv {OMICS} --rank species", "omics/ranks_clean.csv --group group", "4 of 7"),
    (f"omics/ranks.tsv {OMICS}", "omics/ranks_clean.csv --group group", "rank of species were"),
    ("omics/prefix.csv --group group", None, "and Unassigned;__ as the parts"),
    (f"omics/htseq.tsv {OMICS}", "omics/htseq_clean.csv --group group", "__no_feature"),
    ("lab/probe_summary.csv --group sample --parts SiO2..MgO", None, "'Average' and 'Sigma'"),
    ("lab/row_units.csv --group kiln --parts Fe..K --geometry real", None, "to ppm in 7 rows"),
    (
        "lab/long.csv --group Site --names-from Characteristic --values-from Value",
        "lab/long_clean.csv --group Site --parts Calcium..Sodium",
        "48 long rows into 16 samples",
    ),
    (
        "lab/sheet_per_group.xlsx --sheet all --group sheet --parts sand..clay",
        f"lab/sheet_per_group_clean.csv {SOIL}",
        "Stacked 'ridge' and 'valley'",
    ),
    (f"lab/merged_label.xlsx {SOIL}", f"lab/merged_label_clean.csv {SOIL}", ""),
    (f"lab/less_than_format.xlsx {ROCKS}", f"lab_clean.csv {ROCKS}", '"n_below": 5'),
    ("lab/cert_als.csv --metadata lab/cert_meta.csv --group zone --parts Cu..Ag", None, "Skipped"),
    (
        "lab/two_row_header.txt --group Ident --parts 'Fe C..K C'",
        "lab/two_row_header_clean.csv --group Ident --parts Fe..K",
        '["Fe C", "Ti C", "K C"]',
    ),
    (f"lab/stata.dta {SOIL}", f"lab/stata_clean.csv {SOIL}", ""),
    (
        "omics/pretty.biom --metadata omics/meta.csv --group group",
        "omics/table_clean.csv --group group",
        "",
    ),
    (
        "omics/dashes.tsv --metadata omics/dashes_meta.csv --group group",
        "omics/table_clean.csv --group group",
        "'run-1' to 'run.1'",
    ),
    (
        f"lab/first_sheet_notes.xlsx {SOIL}",
        f"lab/stata_clean.csv {SOIL}",
        "'Points', not 'Settings'",
    ),
    (
        "rich_sparse_otu_table.biom --group BODY_SITE",
        "rich_sparse_otu_table_hdf5.biom --group BODY_SITE",
        "",
    ),
]


def named(cases):
    return [pytest.param(*case, id=case[0].removeprefix("scan ").split()[0]) for case in cases]


@pytest.mark.parametrize(("command", "twin", "said"), named(SAME_AS_TWIN))
def test_a_file_gives_its_twins_result(say, command, twin, said):
    ours = say(command, as_json=True)
    theirs = say(twin or command.replace(".csv", "_clean.csv", 1), as_json=True)
    assert numbers(ours) == pytest.approx(numbers(theirs))
    assert said in json.dumps(ours)


# The file's command; whether it asks (2) or cautions (0); its words; and the first offer's twin.
OFFERS = [
    (
        "lab/subtotal.csv --group sex --parts SB..Sleep",
        0,
        "MVPA is MPA + VPA",
        "lab/subtotal_clean.csv --group sex",
    ),
    (
        "lab/subtotal_covariates.csv --group sex",
        2,
        "SB, LPA, MPA, VPA and Sleep sum to 1,440; and SB, LPA, MVPA and Sleep sum to 1,440",
        "lab/subtotal_clean.csv --group sex",
    ),
    (
        "lab/two_waves.csv --group arm",
        2,
        "--occasions pre_,post_",
        "lab/two_waves_clean.csv --group arm --by wave --subject id",
    ),
    ("lab/code_9999.csv --group sex --parts sleep..mvpa", 0, "--missing 9999", None),
    # The twin states the limit, which the flags do not.
    (
        "lab/flag_column.csv --group Site --parts Value --geometry real --limits 1.2",
        0,
        "--blank below",
        None,
    ),
    (
        "lab/long.csv --group Site",
        2,
        "long table",
        "lab/long_clean.csv --group Site --parts Calcium..Sodium",
    ),
    ("lab/blank_nondetect.csv --group tissue --parts C14:0..C22:6", 2, "--blank below", None),
    (
        "lab/group_in_id.csv --group id",
        2,
        "'liver' (8) and 'muscle' (8)",
        "lab/group_in_id_clean.csv --group tissue --parts C14:0..C22:6",
    ),
    (
        "scan omics/geo_title.txt --group title",
        2,
        "'mock' (3) and 'dose' (3)",
        "scan omics/geo_title_clean.csv --group group",
    ),
    (
        "lab/two_row_header.txt --group Ident",
        2,
        "'Fe C', 'Ti C', 'K C'",
        "lab/two_row_header_clean.csv --group Ident --parts Fe..K",
    ),
    (
        "lab/sheet_per_group.xlsx --group sheet --parts sand..clay",
        2,
        "also has 'valley'",
        f"lab/sheet_per_group_clean.csv {SOIL}",
    ),
    (
        "omics/cells.csv --group group",
        2,
        "count the rows",
        "omics/cells.csv --group group --names-from cell_type",
    ),
    (
        f"lab/singleton_group.csv {SOIL}",
        2,
        "'standard' has 1 usable row",
        f"lab/singleton_group.csv {SOIL} --where plot!=standard",
    ),
    (
        f"lab/hidden_rows.xlsx {ROCKS}",
        0,
        "4 rows hidden",
        f"lab_clean.csv {ROCKS} --where sample!=002,003,004,014",
    ),
    (
        "lab/dup_column.csv --group rock",
        2,
        "'Ni' in column 8",
        "lab/dup_column.csv --group rock --parts SiO2..Ni#1",
    ),
    (
        "lab/dup_column.csv --group rock --parts SiO2..Ni",
        2,
        "Write 'Ni#1' or 'Ni#2'",
        "lab/dup_column.csv --group rock --parts SiO2..FeOT,Ni#1",
    ),
]


@pytest.mark.parametrize(("command", "status", "said", "twin"), named(OFFERS))
def test_every_command_that_is_offered_works(say, command, status, said, twin):
    message = say(command, status)
    assert said in " ".join(message.split())
    results = [say(words, as_json=True) for words in offered(message)]
    theirs = say(twin or command.replace(".csv", "_clean.csv", 1), as_json=True)
    assert numbers(results[0]) == pytest.approx(numbers(theirs))
    assert len({tuple(numbers(own)) for own in results}) == len(results)


@pytest.mark.parametrize(
    ("name", "options", "subject"),
    [
        ("repeat_ids", "--group ware --parts SiO2..CaO", "sample"),
        ("days_per_person", "--group daytype --parts sleep..mvpa", "id"),
    ],
)
def test_rows_of_one_subject_are_averaged(say, name, options, subject):
    (command,) = offered(say(f"lab/{name}.csv {options}"))
    assert command[-2:] == ["--subject", subject]
    theirs = say(f"lab/{name}_clean.csv {options} --subject {subject}", as_json=True)
    # The twins' averages are rounded.
    assert say(command, as_json=True)["test"]["statistic"] == pytest.approx(
        theirs["test"]["statistic"], rel=2e-3
    )


def test_cells_are_counted(say):
    cells = pd.read_csv("omics/cells.csv")
    pd.crosstab([cells["donor"], cells["group"]], cells["cell_type"]).to_csv("counts.csv")
    ours = say("omics/cells.csv --group group --names-from cell_type --id donor", as_json=True)
    assert numbers(ours) == pytest.approx(
        numbers(say("counts.csv --group group --parts T,B,M", as_json=True))
    )


def test_formulas_with_no_value_are_named(say):
    message = say(f"lab/uncomputed_formulas.xlsx {ROCKS}", status=2)
    assert "E14, E15 and E16. Open the workbook" in message
    assert "differ" in say("lab/uncomputed_formulas.xlsx --group site --parts SiO2,Al2O3,Cu")


def test_a_column_that_is_not_used_gets_no_caution(say):
    assert "percent-format" not in codes(say(f"lab/pct_unused.xlsx {SOIL}", as_json=True))
    assert "percent-format" in codes(say(f"lab/pct_unused.xlsx {SOIL},moisture", as_json=True))


def test_a_characteristic_is_one_key_in_any_case(say):
    assert say("scan omics/geo_case.txt --group treatment", as_json=True)["reading"]["n_used"] == 8


def test_the_taxonomy_is_in_the_output(say, tmp_path):
    say("scan omics/otus_tax.tsv --metadata omics/meta.csv --group group --out o.csv")
    assert "k__K; g__Gen1" in (tmp_path / "o.csv").read_text()


def test_a_scan_of_every_rank_offers_one(say):
    (command,) = offered(say(f"scan omics/ranks.tsv {OMICS}"))
    assert say(command, as_json=True)["features"] == ["one", "two", "three", "four"]


def test_the_major_oxides_of_a_real_table_are_offered_first(say):
    first, *_ = offered(say("mafic_dykes.csv --group analysis_type", status=2))
    assert first[-1] == "SiO2..MnO"
