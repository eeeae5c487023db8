"""The page in Chromium: on a phone, on a desktop and in print, with hostile labels."""

import numpy as np
from playwright.sync_api import sync_playwright
from support import find_chromium, frame_of, skewed

import meanwise as mw

NAMES = ["<script>alert(1)</script>", "$x^$", "_" + "long" * 30]
PARTS = ["$a_$", "</details><b>", "{{ 7 * 7 }}", "銅"]
STRAY = "<img src=x onerror=alert(1)>$"
SHOWN = "cells => cells.filter(cell => cell.checkVisibility()).length"
POINTS = """cells => cells.map(cell => {
    const range = document.createRange(), at = cell.textContent.indexOf(".");
    range.setStart(cell.firstChild, at), range.setEnd(cell.firstChild, at + 1);
    return range.getBoundingClientRect().left;
})"""


def write_pages(folder):
    groups = [np.exp(0.2 * x + np.eye(4)[j]) for j, x in enumerate(skewed(0, (20, 20, 20), 4))]
    groups[0][0, 0], groups[1][0, 1] = 0, 1e4
    frame = frame_of(*groups, names=NAMES, parts=PARTS)
    frame["sample"] = [STRAY if i == 20 else f"S{i}" for i in range(60)]
    result = mw.compare(frame, group="g", parts=PARTS, n_resamples=499, rng=1)
    result.to_html(folder / "compare.html")
    mw.scan(frame, group="g", groups=NAMES[:2]).to_html(folder / "scan.html")


def check_on_a_phone(page, n_figures):
    page.set_viewport_size({"width": 400, "height": 800})
    for fold in page.locator("summary").all():
        fold.click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert page.evaluate("[...document.images].filter(own => own.naturalWidth).length") == n_figures
    assert all(label in page.inner_text("body") for label in [*NAMES[:2], *PARTS])
    assert page.locator("script, b").count() == 0


def check_folding_and_printing(page):
    folded = page.locator("details table, details img")
    assert (folded.count() > 8, folded.evaluate_all(SHOWN)) == (True, 0)
    page.emulate_media(media="print")
    assert folded.evaluate_all(SHOWN) == folded.count()
    page.emulate_media(media="screen")
    page.get_by_text("The classical analysis").click()
    assert page.get_by_text("Pillai").is_visible()
    assert not page.get_by_text("Watson").is_visible()


def check_on_a_desktop(page):
    page.set_viewport_size({"width": 1280, "height": 800})
    for selector in ".answer", "header li >> nth=0", "header figure":
        box = page.locator(selector).bounding_box()
        assert box["y"] + box["height"] <= 800
    pvalues = page.locator("table:has-text('Hotelling, adjusted') td:nth-last-child(3)")
    assert np.ptp(pvalues.evaluate_all(POINTS)) < 1.5
    page.get_by_role("link", name="Can the answer be trusted?").click()
    assert 0 <= page.locator("h2", has_text="trusted").bounding_box()["y"] < 100
    assert STRAY in page.inner_text("body")


def test_in_a_browser(tmp_path):
    chromium = find_chromium()
    write_pages(tmp_path)
    compare, scan = ((tmp_path / name).as_uri() for name in ("compare.html", "scan.html"))
    with sync_playwright() as playwright:
        page, events = playwright.chromium.launch(executable_path=chromium).new_page(), []
        for kind in "console", "pageerror", "dialog":
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda request: events.append(request.url))
        page.goto(compare)
        check_on_a_desktop(page)
        check_folding_and_printing(page)
        page.goto(scan)
        check_on_a_phone(page, 5)
        page.goto(compare)
        check_on_a_phone(page, 12)
    assert events == [compare, scan, compare]
