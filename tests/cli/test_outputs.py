"""Outputs that cannot be written. The faults are ones that stop the superuser too."""

import os
import subprocess
import sys

import pytest

from tests.builders import CASES, command

MODEL = CASES / "reliability" / "r_minus_s.toml"
ANALYSES = [
    *([verb, MODEL] for verb in ("solve", "check", "run", "life", "inspect", "report", "survey")),
    ["sweep", MODEL, "a=1,2"],
    ["find", MODEL, "a", "--between", 0, 1],
    ["fit", "tests.csv", "f"],
]


@pytest.fixture(params=["below a file", "a folder", "too long a name", "too long in a new folder", "read-only", "loop"])
def unwritable(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / "folder.csv").mkdir()
    if request.param in ("read-only", "loop"):
        if not os.path.isdir("/proc/self"):
            pytest.skip("it needs Linux's /proc, and links")
        (tmp_path / "loop.csv").symlink_to("loop.csv")
    return {
        "below a file": "file/new/out.csv",
        "a folder": "folder.csv",
        "too long a name": f"{'x' * 300}.csv",
        "too long in a new folder": f"new/{'x' * 300}.csv",
        "read-only": "/proc/new/out.csv",
        "loop": "loop.csv",
    }[request.param]


@pytest.fixture
def no_analysis(monkeypatch):
    monkeypatch.setattr("femrel.cli.command_runner.progress_bar", lambda: pytest.fail("the analysis started"))


def test_every_analysis_tries_its_outputs_first(unwritable, no_analysis):
    before = sorted(os.listdir())
    for arguments in ANALYSES:
        done = command(*arguments, "--out", unwritable, "--out", "new/fine.json")
        assert (done.exit_code, done.stdout) == (2, "")
        assert done.stderr.startswith(f"error: {unwritable}")
    assert sorted(os.listdir()) == before


def test_starters_try_theirs_first(unwritable):
    for arguments in (["sheet", "missing.toml"], ["import", "missing.inp"], ["new", "king_post"], ["schema"]):
        done = command(*arguments, "--out", unwritable, "--force")
        assert done.exit_code == 2
        assert done.stderr.startswith(f"error: {unwritable}")


@pytest.mark.parametrize(("out", "words"), [("importance=out.json", "only a picture"), ("out.vtu", "VTU")])
def test_format_that_the_result_lacks_is_refused_first(tmp_path, monkeypatch, no_analysis, out, words):
    monkeypatch.chdir(tmp_path)
    assert words in command("run", MODEL, "--out", out).stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows has no named pipes among its files")
def test_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "a device or a pipe" in command("schema", "--out", tmp_path / "pipe", "--force").stderr
    assert (tmp_path / "pipe").is_fifo()


def test_missing_folder_is_made(tmp_path):
    assert command("solve", MODEL, "--out", tmp_path / "a" / "b" / "out.json").exit_code == 0
    assert [path.name for path in tmp_path.rglob("*")] == ["a", "b", "out.json"]


def program(*arguments, **streams):
    return subprocess.run([sys.executable, "-m", "femrel", *map(str, arguments)], text=True, **streams)


needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")


@needs_full_device
@pytest.mark.parametrize("arguments", [["solve", MODEL], ["solve", MODEL, "--json"], ["schema"], ["--help"]])
def test_full_standard_output_gives_one_line(arguments):
    with open("/dev/full", "w") as full:
        done = program(*arguments, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert line.startswith("error: cannot write to standard output")


def test_closed_pipe_ends_without_a_word():
    reader, writer = os.pipe()
    os.close(reader)
    done = program("--version", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 0)


@needs_full_device
def test_files_are_written_though_both_streams_are_full(tmp_path):
    with open("/dev/full", "w") as full:
        done = program(
            "solve", MODEL, "--out", tmp_path / "a.json", "--out", tmp_path / "b.json", stdout=full, stderr=full
        )
    assert done.returncode == 2
    assert sorted(os.listdir(tmp_path)) == ["a.json", "b.json"]
