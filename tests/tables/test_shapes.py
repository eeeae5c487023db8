"""Long tables, occasions, stacks, headers and labels, against the table that they came from."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from support import offered

import meanwise as mw
from meanwise.tables.matching_ids import matched_ids

PARTS = ["Calcium", "Sodium", "Iron"]
VALUES = np.random.default_rng(0).lognormal([3, 2, 0], 0.3, (8, 3)).round(2)
WIDE = pd.DataFrame(VALUES, columns=PARTS).assign(
    sample=[f"s{i}" for i in range(8)], site=np.repeat(["up", "down"], 4)
)
LONG = WIDE.melt(["sample", "site"], var_name="analyte")
NAMED = {"names_from": "analyte", "values_from": "value"}


def read(source, **options):
    text = source if isinstance(source, str) else source.to_csv(index=False)
    return mw.read_table(io.StringIO(text), **options)


def assert_is_wide(table):
    frame = table.to_frame().rename(columns=str.lower).sort_values("sample")
    assert frame[["calcium", "sodium", "iron"]].to_numpy() == pytest.approx(VALUES)
    assert frame["site"].str.lower().tolist() == WIDE["site"].tolist()


@pytest.mark.parametrize(
    "long",
    [
        LONG.sample(frac=1, random_state=0),
        LONG.assign(result_id=range(24), method=np.repeat(["ICP", "ICP", "AAS"], 8))[::-1],
        LONG.assign(error=LONG["value"] / 20, run=np.arange(24) % 5).iloc[:, ::-1],
        LONG.assign(site=LONG["site"].where(LONG["analyte"] == "Sodium")),
        LONG.assign(site=LONG["site"].where(LONG.index != 1, "UP")),
        LONG.assign(
            analyte=LONG["analyte"].where(LONG.index % 2 == 0, LONG["analyte"].str.upper())
        ),
    ],
)
def test_a_long_table_finds_its_samples(long):
    table = read(long, **NAMED)
    assert_is_wide(pickle.loads(pickle.dumps(table)))
    assert table.warnings == ()


@pytest.mark.parametrize(
    ("sep", "decimal", "encoding"), [(";", ",", "cp1252"), ("\t", ".", "utf-16")]
)
def test_a_long_table_saved_otherwise(sep, decimal, encoding):
    micro = LONG.index % 5 == 0
    long = LONG.assign(
        value=LONG["value"] * np.where(micro, 1000, 1), unit=np.where(micro, "µg/L", "mg/l")
    )
    text = long.rename(columns=str.upper).to_csv(sep=sep, decimal=decimal, index=False)
    table = mw.read_table(io.BytesIO(text.encode(encoding)), **NAMED)
    assert_is_wide(table)
    assert table.units[-3:] == ("mg/l",) * 3


def test_a_sample_may_need_several_columns():
    long = LONG.assign(day=LONG.index % 4, sample=None).drop(columns="sample")
    assert read(long, **NAMED).values[:, -3:].tolist() == VALUES.tolist()
    twice = pd.concat([LONG.assign(visit="a"), LONG.assign(visit="b")])
    assert read(twice, id_column="sample", **NAMED).text("visit") == ["a"] * 8 + ["b"] * 8


def test_repeated_results_are_never_averaged_or_lost():
    with pytest.raises(mw.InputError, match=r"sample 's2' has more than one 'Calcium', at line 4"):
        read(pd.concat([LONG, LONG.loc[[2]].assign(value=9)]), **NAMED)
    table = read(pd.concat([LONG, LONG.assign(value=LONG["value"] + 1)]), **NAMED)
    assert table.values[8:, -3:] == pytest.approx(VALUES + 1)
    assert "order of the file" in table.warnings[0]


def test_a_diarys_episodes_are_summed():
    rows = [
        (who, what, n)
        for k, who in enumerate("abc")
        for what, n in (("sleep", 400), ("work", 900 + k), ("sleep", 140 - k))
    ]
    diary = pd.DataFrame([*rows[:-1], ("c", "sport", 138)], columns=["id", "activity", "minutes"])
    table = read(diary, names_from="activity", values_from="minutes")
    assert table.values[:, 1:].tolist() == [[540, 900, 0], [539, 901, 0], [400, 902, 138]]


@pytest.mark.parametrize(
    ("name", "no", "yes", "value"),
    [
        ("flag", "", "<", 0.5),
        ("lab_qualifier", "J", "U", 0.5),
        ("ResultDetectionConditionText", "", "Not Detected", None),
        ("detect_flag", "Y", "N", 0.25),
        ("censored", "FALSE", "TRUE", 0),
    ],
)
def test_flags_and_limits_of_a_long_table(name, no, yes, value):
    flagged = LONG.index == 20
    long = LONG.assign(value=LONG["value"].mask(flagged, value), detection_limit=0.5)
    long[name] = np.where(flagged, yes, no)
    for flag_from in None, name:
        table = read(long, flag_from=flag_from, **NAMED)
        assert np.argwhere(table.states == "below").tolist() == [[4, 4]]
        assert (table.limits[4, 4], len(table.warnings)) == (0.5, flag_from is None)


def test_a_unit_that_cannot_be_converted_stops_only_its_own_column():
    table = read(LONG.assign(unit=np.where(LONG.index == 20, "mmol/L", "mg/L")), **NAMED)
    with pytest.raises(mw.InputError, match="'Iron' is in a unit that cannot be converted"):
        mw.scan(table, group="site")
    assert list(mw.scan(table, group="site", exclude="Iron").features) == PARTS[:2]


def test_counts_that_a_long_table_omits_can_be_zeros(run):
    LONG.assign(value=LONG["value"].round()).drop([16, 17, 22]).to_csv("t.csv", index=False)
    quick = "--group site --names-from analyte --values-from value --resamples 99"
    (command,) = offered(run(f"compare t.csv {quick}"))
    assert command[-2:] == ["--blank", "zero"]
    assert "used 8 of 8 rows" in run(*command)


def test_a_group_that_varies_within_a_sample_is_asked_about(run):
    rng = np.random.default_rng(0)
    cells = {"donor": np.arange(400) % 5, "state": rng.choice(["rest", "stim"], 400)}
    pd.DataFrame(cells).assign(type=rng.choice(list("TBM"), 400)).to_csv("t.csv", index=False)
    (command,) = offered(run("scan t.csv --group state --names-from type --id donor", status=2))
    assert "used 10 of 10 rows" in run(*command)


@pytest.mark.parametrize(
    ("form", "markers"),
    [
        ("{1}_{0}", "pre_,post_"),
        ("{0}.{1}", ".T1,.t10"),
        ("{0}{1}", "1,2"),
        ("{0}_{1} (min)", "_a,_b"),
    ],
)
def test_occasions(form, markers):
    first, second = (marker.strip("._").lower() for marker in markers.split(","))
    wide = {
        form.format(part, when): VALUES[:, j] + k
        for j, part in enumerate(PARTS)
        for k, when in enumerate((first, second))
    }
    table = read(pd.DataFrame(wide).assign(**{form.format("bmi", first): 20.5}), occasions=markers)
    assert table.values[:, :3] == pytest.approx(np.concatenate([VALUES, VALUES + 1]))
    assert table.text("row") == list("12345678") * 2
    assert [label.lower() for label in table.text("occasion")[7:9]] == [first, second]
    with pytest.raises(mw.InputError, match="'later' in its name"):
        read(pd.DataFrame(wide), occasions=f"{markers},later")


def test_a_file_for_each_group(run):
    up, down = (own.drop(columns="site") for _, own in WIDE.groupby("site", sort=False))
    up.rename(columns={"Iron": "Iron (ppm)"}).to_csv("up.csv", index=False)
    down = down.assign(Iron=down["Iron"] * 1000).rename(columns={"Iron": "IRON (ppb)"})
    down.iloc[:, ::-1].to_csv("down.csv.gz", sep=";", decimal=",", index=False)
    table = mw.read_table(["up.csv", "down.csv.gz"])
    assert table.values[:, :3] == pytest.approx(VALUES)
    assert table.text("file") == WIDE["site"].tolist()
    assert "between up and down" in run("scan up.csv down.csv.gz --group file")
    assert "overwrite" in run("scan up.csv down.csv.gz --group file --out down.csv.gz", status=2)
    assert "given twice" in run("scan up.csv up.csv --group file", status=2)


def test_stacked_files_keep_their_own_limits_and_features(tmp_path):
    files = {"a": "id,x,y\nLOD,2,1\ns1,bdl,5\n", "b": "id,x,y\nLOD,3,1\ns2,bdl,6\n"}
    files |= {"c": "#OTU ID\ts1\no1\t4\no2\t5\n", "d": "#OTU ID\ts2\no3\t6\no1\t7\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert mw.read_table([tmp_path / "a", tmp_path / "b"]).limits[:, 1:3].tolist() == [
        [2, 1],
        [3, 1],
    ]
    counts = mw.read_table([tmp_path / "c", tmp_path / "d"])
    assert counts.values[:, 1:4].tolist() == [[4, 5, 0], [7, 0, 6]]


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        (",,Fe,,Ti,\nid,site,C,Err,C,Err", "Fe C|Fe Err|Ti C|Ti Err"),
        ("id,site,Fe,,Ti,\n,,C,Err,C,Err", "Fe C|Fe Err|Ti C|Ti Err"),
        ("id,site,pre,pre,post,post\n,,sit,move,sit,move", "pre sit|pre move|post sit|post move"),
        (",,Majors,,Traces,\nid,site,Si,Al,Rb,Sr", "Si|Al|Rb|Sr"),
        (",,M1,M2,M3,M4\nid,site,Si,Al,Rb,Sr", "Si|Al|Rb|Sr"),
        ("Code,Code,XRF,XRF,ICP,ICP\nid,site,Si,Al,Rb,Sr", "Si|Al|Rb|Sr"),
        (",,M1,M1,M1,M2\nid,site,Si,Al,Cu,Cu", "Si|Al|M1 Cu|M2 Cu"),
        ("id,site,Si,Al,Rb,Sr\nAnalysis Method,,XRF,XRF,ICP,ICP", "Si|Al|Rb|Sr"),
    ],
)
def test_headers_of_two_rows(head, columns):
    table = read(head + "".join(f"\ns{i},A,1.5,2,3,{i}" for i in range(4)))
    assert (table.columns, len(table)) == (("id", "site", *columns.split("|")), 4)


def test_labels():
    text = "title,C16:0\nKO day 3 rep1,1\nWT day 12 (b),2\nblank,3\n"
    table = read(text, labels=["kind=title", r"day=title:day (\d+)", "fat=C16:0:[12]"])
    assert table.text("kind") == ["KO day 3", "WT day 12", "blank"]
    assert (table.text("day"), table.text("fat")) == (["3", "12", ""], ["1", "2", ""])
    assert "does not fit: 'blank'" in table.notes[1]
    for rule, cause in (
        ("a=title:(", "not a regular"),
        ("a=title:z", "finds nothing"),
        ("title=title", "another name"),
    ):
        with pytest.raises(mw.InputError, match=cause):
            read(text, labels=rule)


@pytest.mark.parametrize(
    "form",
    [
        "S.{}",
        "s{}",
        "bam/s-{}.bam",
        r"C:\runs\s-{}.sorted.bam",
        "out/s-{}/hits.txt",
        "s-{}Aligned.out.bam",
        "s-{}_R1_001.fq.gz",
        "s-{0}_S{0}_L001_R1_001.fastq.gz",
    ],
)
def test_ids_that_differ_only_in_form_are_joined(form):
    ours, theirs = [form.format(i) for i in (1, 2, 10, 11)], ["s-11", "s-10", "s-2", "s-1", "s-3"]
    expected = dict(zip(ours, theirs[3::-1], strict=True))
    assert matched_ids(ours, theirs) == expected
    assert matched_ids(theirs, ours) == {other: own for own, other in expected.items()}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("007 1.10", "7 1.1"),
        ("1-12 CD4+", "11-2 CD4-"),
        ("a-1 a_1", "a.1 b.1"),
        ("x/s1.bam y/s1.bam", "s1 s2"),
        ("a_pre b_pre", "a_post b_post"),
        ("s1.pre s2.pre", "s1.post s2.post"),
        ("s11 s21", "s1 s2"),
    ],
)
def test_ids_that_could_be_others_are_not(ours, theirs):
    assert matched_ids(ours.split(), theirs.split()) == {}


def test_featurecounts_with_its_paths_and_lengths():
    head = "Geneid\tChr\tStart\tEnd\tStrand\tLength\tbam/s1.bam\tbam/s2.bam\n"
    text = head + "g1\t1\t10\t90\t+\t81\t5\t6\ng2\t1\t100\t900\t-\t801\t7\t8\n"
    table = read(text, transpose=True, metadata=io.StringIO("id,g\ns2,b\ns1,a\n"))
    assert (table.text("g"), table.warnings) == (["a", "b"], ())
    assert table.values[:, 1:3].tolist() == [[5, 7], [6, 8]]


def test_fuzzed_shapes_are_read_or_refused():
    rng = np.random.default_rng(0)
    long = LONG.assign(unit="mg/L", flag=np.where(LONG.index % 7, "", "<"), lod=0.5)
    waves = WIDE.set_axis(["a_1", "a_2", "b_1", "sample", "site"], axis=1).assign(b_2=2.5)
    cases = (
        (long, NAMED),
        (long, {"names_from": "analyte"}),
        (waves, {"occasions": "1,2", "labels": "k=sample"}),
    )
    pieces, outcomes = ["", ",", "\n", "<", "NA", "x", "-", "%", "1e999", "0", '"'], set()
    for frame, options in cases * 50:
        text = frame.to_csv(index=False)[: rng.choice([60, 200, 9999])]
        for at in rng.integers(len(text), size=rng.integers(5)):
            text = text[:at] + rng.choice(pieces) + text[at + rng.integers(9) :]
        try:
            outcomes.add(type(mw.scan(read(text, **options), group="site")))
        except mw.InputError:
            outcomes.add("refused")
    assert outcomes == {mw.ScanResult, "refused"}


def test_the_unit_is_the_results_own_among_others_and_with_a_basis():
    micro = LONG.index % 5 == 0
    units = np.where(micro, "ug/l as X", "mg/l as X")
    long = LONG.assign(value=LONG["value"] * np.where(micro, 1000, 1), unit=units)
    long = long.assign(moisture=5, moisture_unit="%").iloc[:, ::-1]
    odd = (
        long[:8].assign(analyte="pH", unit="std units"),
        long[:8].assign(analyte="T", unit="deg C"),
    )
    assert_is_wide(read(pd.concat([long, *odd]), **NAMED))
    other_basis = read(long.replace("ug/l as X", "mg/l as Y"), **NAMED)
    assert (other_basis.states == "other unit").sum() == micro.sum()


@pytest.mark.parametrize(
    ("name", "no", "yes"),
    [
        ("HIV_status", "Detectable", "Undetectable"),
        ("censored", 0, 1),
        ("top_qual", "BSc", "Less than"),
    ],
)
def test_a_subjects_trait_is_no_flag(name, no, yes):
    table = read(LONG.assign(**{name: np.where(LONG.index % 2, no, yes)}), **NAMED)
    assert_is_wide(table)
    assert (name in table.columns, table.warnings) == (True, ())


def test_rows_of_a_long_table_are_chosen_by_their_qualifiers():
    table = read(LONG.assign(qualifier=["R", "U,H", "UB", *[""] * 21]), **NAMED)
    assert "meaning of 'R' is not known" in table.warnings[0]
    result = mw.scan(table, group="site", where={"qualifier!": "R", "analyte!": "Iron"})
    assert (result.reading.n_below, result.sizes.tolist()) == (2, [[3, 4], [4, 4]])


def test_a_diary_finds_its_days_among_columns_that_describe_episodes():
    rng, rows = np.random.default_rng(0), []
    for home, person, day in np.ndindex(3, 2, 2):
        starts = [0, *np.sort(rng.choice(range(10, 1440, 10), 11, replace=False))]
        for start, minutes in zip(starts, np.diff(starts, append=1440), strict=True):
            rows.append([home, person, day, start, *rng.choice(list("abc"), 2), minutes])
    diary = pd.DataFrame(rows, columns=["hh", "pnum", "day", "start", "at", "what", "minutes"])
    table = read(diary, names_from="what", values_from="minutes")
    assert (table.values[:, -3:].sum(axis=1).tolist(), table.warnings) == ([1440] * 12, ())


def test_counts_of_a_melted_table_are_summed_to_a_rank():
    melted = LONG.assign(reads=range(24), phylum=np.repeat(["Firm", "Firm", "Bact"], 8))
    by_phylum = read(melted.drop(columns="value"), names_from="phylum", values_from="reads")
    assert (by_phylum.values[0, -2:].tolist(), "were summed" in by_phylum.warnings[0]) == (
        [8, 16],
        True,
    )
    by_otu = read(melted, names_from="analyte", values_from="reads")
    assert mw.scan(by_otu, group="site", rank="phylum").means[0].tolist() == [11, 17.5]


def test_occasions_with_no_marker_or_in_other_units():
    text = "id,sleep (h),sit (h),sleep_fu (min),sit_fu (min)\na,8,9,420,600\nb,7,10,450,570\n"
    table = read(text, occasions=",_fu")
    assert table.values[:, 1:3].tolist() == [[8, 9], [7, 10], [7, 10], [7.5, 9.5]]
    assert table.text("occasion") == ["baseline"] * 2 + ["fu"] * 2


def test_headings_give_their_units_and_their_own_names():
    table = read("id,site,Majors (wt%),,Traces (ppm),\n,,Si,Al,Rb,Sr\n" + "s,A,60,15,80,300\n" * 3)
    assert (table.columns[:3], table.units) == (
        ("id", "site", "Si"),
        ("", "", "wt%", "wt%", "ppm", "ppm"),
    )


def test_stacked_columns_keep_their_case_and_their_place(tmp_path):
    (tmp_path / "a").write_text("id,Co,CO,Ni,File\ns1,1,2,3,x\ns2,1,2,3,x\n")
    (tmp_path / "b").write_text("id,CO,Co,Zn,Ni,File\ns3,2,1,9,3,y\ns4,2,1,9,3,y\n")
    table = mw.read_table([tmp_path / "a", tmp_path / "b"], blank="below")
    assert table.columns == ("id", "Co", "Zn", "CO", "Ni", "File", "file")
    assert table.values[:, [1, 3]].tolist() == [[1, 2]] * 4
    assert mw.scan(table, group="file").reading.n_below == 0


def test_a_file_of_counts_for_each_sample(tmp_path):
    paths = [tmp_path / f"{name}.txt" for name in ("wt_1", "ko_1")]
    for k, path in enumerate(paths):
        path.write_text(f"g1\t{290 + k}\ng2\t7\n")
    table = mw.read_table(paths, transpose=True, labels="kind=sample")
    assert (table.values[:, 1].tolist(), table.text("kind")) == ([290, 291], ["wt", "ko"])


def test_a_header_in_another_order_midway_is_refused():
    with pytest.raises(mw.InputError, match=r"line 4.* is a header again"):
        mw.scan(read("g,x,y\na,1,5\na,2,6\ng,y,x\nb,5,1\nb,6,2\n"), group="g", groups="a,b")


def test_ids_are_preferred_to_the_rows_numbers():
    metadata = io.StringIO("No,Name,g\n1,c,C\n2,a,A\n3,b,B\n")
    assert read("No,sample,x\n1,a,5\n2,b,6\n3,c,7\n", metadata=metadata).text("g") == list("ABC")


def test_labels_that_are_their_columns_names_are_no_header():
    rows = "treatment,smoker,1.5\ntreatment,no,2\ncontrol,no,3\ncontrol,smoker,5\n"
    result = mw.scan(read(f"treatment,smoker,x\n{rows}"), group="treatment")
    assert result.reading.n_used == 4
