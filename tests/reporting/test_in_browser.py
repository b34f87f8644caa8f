"""The report as Chromium shows and prints it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from pypdf import PdfReader

import femrel
from tests.builders import ROOT

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

ODD = '<script>document.title="ran"</script><img src=x> $a_{ $ [red] {{ 7 * 7 }} &amp;'
LONG = "rafter_" * 12
# A4 less the margins, in CSS pixels.
PRINTED_WIDTH = 672
PROBE = """<script>onload = () => {
    const found = {
        title: document.title, heading: document.querySelector("h1").textContent, scripts: document.scripts.length,
        pictures: [...document.images].map(image => image.naturalWidth),
        unfolded: document.querySelector("#annex").open,
        fetched: performance.getEntriesByType("resource").length,
        dead: [...document.querySelectorAll("a[href^='#']")].filter(a => !document.querySelector(a.hash)).length,
        widest: Math.max(...[...document.querySelectorAll("body *")].map(each => each.getBoundingClientRect().right)),
    };
    document.body.replaceWith(Object.assign(document.createElement("body"), {textContent: JSON.stringify(found)}));
}</script>"""


def chromium(folder, *arguments):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync"
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    line = [CHROMIUM, *flags.split(), *as_root, f"--user-data-dir={folder / 'profile'}", *arguments]
    return subprocess.run(line, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout


@pytest.fixture(scope="module")
def page():
    text = json.dumps(femrel.load(ROOT / "models" / "king_post.toml").to_dict())
    for old, new in (("king_post", ODD), ("right_strut", LONG), ("permanent", ODD + "2")):
        text = text.replace(f'"{old}":', f"{json.dumps(new)}:")
    document = json.loads(text) | {"title": ODD, "assumptions": [ODD], "studies": {ODD: {"sweep": {"t": [60, 90]}}}}
    del document["repairs"]  # a plan would double the time that this report takes
    return femrel.report(femrel.Model.from_dict(document), parameters={"t": 80}, precision=0.1).to_html()


def test_page_loads_whole_fits_the_sheet_and_runs_nothing(page, tmp_path):
    """The page's ban on scripts is removed so that the probe can run. A script in a user's text would then run too."""
    as_printed = page.replace("@media print", "@media all").replace("@media screen", "@media print")
    sheet = f"<style>body {{ width: {PRINTED_WIDTH}px }}</style>"
    open_page = re.sub("<meta http-equiv[^>]*>", "", as_printed).replace("</head>", f"{sheet}{PROBE}</head>")
    (tmp_path / "r.html").write_text(open_page, "utf-8")
    dom = chromium(tmp_path, "--dump-dom", (tmp_path / "r.html").as_uri() + "#assumptions")
    found = json.loads(html.unescape(re.search("<body>(.*)</body>", dom)[1]))
    assert (found["title"], found["heading"]) == (ODD, ODD)
    assert (found["scripts"], found["fetched"], found["dead"]) == (1, 0, 0)
    # The annex is folded, until a link leads into it.
    assert '<details id="annex" class="part">' in page
    assert found["unfolded"]
    assert len(found["pictures"]) == 7
    assert min(found["pictures"]) > 300
    assert found["widest"] <= PRINTED_WIDTH + 1


def test_it_prints_on_a4_in_three_parts_with_the_annex_whole(page, tmp_path):
    (tmp_path / "r.html").write_text(page, "utf-8")
    chromium(tmp_path, "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'r.pdf'}", (tmp_path / "r.html").as_uri())
    sheets = PdfReader(tmp_path / "r.pdf").pages
    assert [float(size) for size in sheets[0].mediabox[2:]] == pytest.approx([595, 842], abs=1.5)
    texts = [" ".join(sheet.extract_text().split()) for sheet in sheets]
    assert "is not safe enough" in texts[0]
    # The verdict's box is whole on the engineer's first sheet.
    assert all(text in texts[1] for text in ("For the engineer", "Does NOT meet", "The annex has all the"))
    (annex,) = [count for count, text in enumerate(texts) if "Annex for the checker" in text]
    assert "Prepared by" in texts[annex - 1]
    assert "Repeating this run" in texts[-1]
    assert 3 <= annex <= 5
    assert len(texts) <= 16
    assert min(map(len, texts)) > 250
