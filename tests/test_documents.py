"""The manual's commands and Python examples, and the example scripts, run as a reader would run them."""

import re
import runpy
import shlex
import shutil

import pytest

from tests.builders import ROOT, command, needs_gmsh

# The pages that have something to run.
PAGES = [
    pytest.param(page, marks=[needs_gmsh] * (page.name == "plane-stress.md"), id=page.name)
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if re.search("```(console|python|toml )", page.read_text("utf-8"))
]


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    for folder in ("models", "meshes"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def run_console(block):
    """Run the commands of a console block. Each line that follows a command must be in its output."""
    for entry in block.replace("\\\n", " ").split("$ ")[1:]:
        line, *expected = entry.splitlines()
        program, *arguments = shlex.split(line, comments=True)
        assert program == "femrel"
        done = command(*arguments)
        assert done.exit_code == 0, f"{line}\n{done.stderr}"
        for text in expected:
            assert " ".join(text.split()) in " ".join((done.stdout + done.stderr).split()), done.stdout


@pytest.mark.parametrize("page", PAGES)
def test_examples_in_the_manual(page, tmp_path, monkeypatch):
    # The plan in the README's report would take minutes. The pages on repairs run `femrel plan` on smaller models.
    monkeypatch.setattr("femrel.analyses.report.repair_plan.has_candidates", lambda description: False)
    names = {}
    for kind, file, block in re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    ):
        if file:
            with (tmp_path / file).open("a", encoding="utf-8") as stream:
                stream.write(block)
        elif kind == "console":
            run_console(block)
        elif kind == "python":
            exec(block, names)


def anchors(page):
    """Return the anchors of a page: its headings in lower case, without punctuation, and with hyphens for spaces."""
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_in_the_manual():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"


def test_assess_roof_script(capsys, tmp_path):
    script = runpy.run_path(str(ROOT / "scripts" / "assess_roof.py"))
    assert "Remaining life: " in capsys.readouterr().out
    assert (tmp_path / "out" / "roof_life.png").exists()
    # The state of year 50 under all the loads of 50 years is worse than those years were, and today's is better.
    assert script["curve"].rows[2].beta < script["life"].rows[49].beta < script["today"].beta


def test_compare_laminates_script(capsys, tmp_path):
    script = runpy.run_path(str(ROOT / "scripts" / "compare_laminates.py"))
    assert capsys.readouterr().out.count("β = 3.8 needs") == 3
    assert len(list((tmp_path / "out").iterdir())) == 5
    assert len(script["comparison"].output_units) == 5
