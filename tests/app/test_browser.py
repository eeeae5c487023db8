"""The app in Chromium, against the real server, as its users would work it."""

import json
import re
import shlex
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright
from serving import served
from support import ENDLESS, SAMPLES, find_chromium, frame_of, shared

expect.set_options(timeout=120_000)

UNLABELLED = """controls => controls.filter(own => {
    const names = [...(own.labels ?? [])].map(label => label.textContent);
    names.push(own.ariaLabel, own.getAttribute("aria-labelledby"), own.title);
    if (own.matches("button, a, summary")) names.push(own.textContent);
    return !names.some(name => name?.trim());
}).map(own => own.outerHTML)"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true});
    document.querySelector(".drop").dispatchEvent(drop);
}"""


@pytest.fixture(scope="module")
def site():
    chromium = find_chromium()
    with served("--no-browser") as (_, address), sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium), address


@pytest.fixture
def page(site):
    """At the end, every control has a label, nothing was logged, and nothing else was asked."""
    browser, address = site
    with browser.new_context() as context:
        events, requests = [], []
        for kind in "console", "weberror", "dialog":
            context.on(kind, lambda event: events.append(event))
        context.on("request", lambda request: requests.append(request.url))
        context.set_default_timeout(120_000)
        page = context.new_page()
        # Playwright starts to catch file dialogs some time after the first listener is added,
        # so one added just before a key is pressed can miss the dialog.
        page.on("filechooser", lambda _: None)
        page.goto(address)
        page.wait_for_selector(".drop")
        yield page
        controls = page.locator("input, select, button, a, summary, progress, iframe")
        assert controls.evaluate_all(UNLABELLED) == []
    assert events == []
    assert all(url.startswith(address) for url in requests)


def give(page, path, label="Choose a table"):
    page.get_by_label(label).set_input_files(path)
    expect(page.locator(".file-name", has_text=Path(path).name)).to_be_visible()


def choose(page, label, column):
    page.get_by_label(label, exact=True).select_option(column)


def answer_of(page):
    page.get_by_role("button", name="Run", exact=True).click()
    return page.frame_locator("iframe").locator(".answer").inner_text()


def printed(page, run, *more):
    return run(*shlex.split(page.text_content("#command"))[1:], *more)


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_text(label).click()
    return download.value


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.id") == control:
            return
    pytest.fail(f"The keyboard does not reach {control}")


def words_and_numbers(path):
    html = re.sub(r"<figure>.*?</figure>", "", Path(path).read_text("utf-8"), flags=re.S)
    return re.findall(r"<(?:p|li|td|th|pre)\b.*", html.replace(" --report again.html", ""))


def test_from_a_lab_export_to_its_report_by_keyboard(page, run, no_figures):
    tab_to(page, "table-file")
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files(shutil.copy(SAMPLES / "lab_export.csv", "."))
    expect(page.locator("#shape")).to_have_text("24 rows and 7 columns. 5 non-detects")
    expect(page.locator("#preview .below")).to_have_text(["< 2"] * 5)
    expect(page.locator(".skipped")).to_contain_text(["Analysis report", "bdl: below"])
    expect(page.locator(".stated").first).to_contain_text("%%%ppmppm")
    expect(page.get_by_title("In the file: 58,57")).to_have_text("58.57")
    tab_to(page, "option-group")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#sizes tbody tr")).to_have_text(["Nord12", "Süd12"])
    tab_to(page, "part-5")
    page.keyboard.press("Space")
    expect(page.locator("#summary")).to_contain_text("SiO2, Al2O3, CaO and Mo")
    tab_to(page, "start")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="The report")).to_be_focused()
    with page.expect_download() as download:
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "lab_export-report.html"
    printed(page, run, "--report", "again.html")
    ours = words_and_numbers(download.value.path())
    assert ours == words_and_numbers("again.html")
    assert len(ours) > 60
    expect(page.frame_locator("iframe").locator("img").first).to_be_visible()


def test_nd_is_a_choice_and_two_tabs_keep_their_own(page, site, run):
    text = (SAMPLES / "lab_clean.csv").read_text("utf-8").replace(",5.29", ",n.d.")
    Path("nd.csv").write_text(text, "utf-8")
    give(page, "nd.csv")
    choose(page, "Group", "site")
    expect(page.locator("#preview .doubtful")).to_have_text("n.d. ?")
    expect(page.locator(".fault")).to_have_count(0)
    page.get_by_label("Not determined").check()
    expect(page.locator("#sizes tbody tr")).to_have_text(["Nord11", "Süd12"])
    expect(page.locator(".left-out")).to_contain_text("001")

    other = page.context.new_page()
    other.goto(site[1])
    other.wait_for_selector(".drop")
    other.evaluate(DROP, ["nd.csv", text.replace("Nord", "East")])
    choose(other, "Group", "site")
    other.get_by_label("Not detected").check()
    expect(other.locator("#sizes tbody tr")).to_have_text(["East12", "Süd12"])

    page.reload()
    page.get_by_label("Which of many columns").check()
    answer = answer_of(page)
    assert answer == json.loads(printed(page, run, "--json"))["answer"]
    assert "Nord" in answer
    assert "--nd missing" in page.text_content("#command")
    expect(other.locator("iframe")).to_have_count(0)


def test_counts_with_metadata(page, run):
    give(page, shutil.copy(SAMPLES / "counts_feature-table.tsv", "."))
    give(page, shutil.copy(SAMPLES / "counts_metadata.tsv", "."), "Add metadata")
    choose(page, "Group", "region")
    expect(page.locator("#sizes tbody tr")).to_have_text(["NA8", "EU8"])
    page.get_by_label("Which of many columns").check()
    answer, result = answer_of(page), json.loads(printed(page, run, "--json"))
    assert (answer, result["geometry"]) == (result["answer"], "logratio")
    assert result["depths"]
    book = zipfile.ZipFile(downloaded(page, "Tables (Excel)").path())
    assert "xl/workbook.xml" in book.namelist()


def test_two_factors_and_a_subject_from_a_remedy(page, run):
    give(page, shutil.copy(shared("data/milk_cows.csv"), "."))
    choose(page, "Group", "group")
    choose(page, "Second factor", "regime")
    page.get_by_role("button", name="Subject: cow").click()
    expect(page.locator("#sizes caption")).to_have_text("Subjects in each group")
    expect(page.locator("#sizes tbody tr")).to_have_text(["control2929", "treat2929"])
    answer, result = answer_of(page), json.loads(printed(page, run, "--json"))
    assert answer == result["answer"]
    assert [term["name"] for term in result["terms"]] == ["group", "regime", "group:regime"]


def test_a_run_is_cancelled_and_the_next_gives_its_figures(page):
    page.get_by_role("button", name="Try the example").click()
    page.get_by_label("How large must a study be").check()
    page.get_by_label("Replicates").fill(str(ENDLESS))
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#stage")).to_have_text("Simulating")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    page.get_by_label("Replicates").fill("20")
    page.get_by_label("Sizes", exact=True).fill("30,60")
    assert "power" in answer_of(page)
    names = zipfile.ZipFile(downloaded(page, "Figures (PNG").path()).namelist()
    assert {Path(name).suffix for name in names} == {".png", ".svg", ".pdf"}


def test_no_table_and_then_a_hostile_one(page, tmp_path):
    (tmp_path / "photo.csv").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    give(page, tmp_path / "photo.csv")
    expect(page.get_by_role("alert").last).to_contain_text("photo.csv is not a table")
    expect(page.locator("#choose")).to_have_count(0)

    name, groups = "<img src=x onerror=alert(1)>'\".csv", ["<b>'a'</b>", "{{ 7 * 7 }}\x1b"]
    parts = ['"><script>alert(1)</script>', "</select><b>", "  two  spaces"]
    values = np.random.default_rng(0).lognormal(size=(2, 6, 3))
    frame = frame_of(*values, names=groups, parts=parts).rename(columns={"g": "' onfocus='x"})
    page.evaluate(DROP, [name, frame.to_csv(index=False)])
    choose(page, "Group", "' onfocus='x")
    expect(page.locator("#sizes tbody th")).to_have_text([groups[0], "{{ 7 * 7 }}\\x1b"])
    expect(page.locator(".file-name")).to_have_text(name)
    expect(page.locator("#ticks label")).to_have_text(parts)
    page.get_by_label(groups[0]).uncheck()
    expect(page.locator("#problem")).to_contain_text("gives only one group, '{{ 7 * 7 }}\\x1b'")
    assert page.locator("main b, main img, main script, [onfocus]").count() == 0
