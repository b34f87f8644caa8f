"""Points that start from their neighbours, and sweeps that are stopped. Each exact β is that of linear limit states."""

import json
import logging
import signal
import sqlite3
import subprocess
import sys
import time

import pytest
from scipy.stats import norm

import femrel
from femrel.analyses.options import Options
from femrel.analyses.parametric.setting_job import SettingJob
from femrel.analyses.parametric.study import Study
from tests.builders import command, near, plain, refusal

NORMALS = dict.fromkeys("xy", ("normal", 0, 1))
GRID = {"a": "3.5:5:0.2"}


def plane():
    return plain("a - (x + y) / sqrt(2)", **NORMALS).parameter("a", 4).parameter("b", 0)


def test_later_points_need_fewer_evaluations_than_on_their_own():
    rows = femrel.sweep(plane(), GRID).rows
    assert all(near(row, row.values["a"]) for row in rows)
    assert rows[1].evaluations < 0.9 * femrel.sweep(plane(), {"a": [3.7]}).rows[0].evaluations


@pytest.mark.parametrize("hidden", ["b + y", "where(y < -b, -1, 1)"])
def test_region_that_the_neighbour_lacks_is_found(hidden):
    model = plain("4.5 - x", **NORMALS).limit_state("h", hidden).parameter("b", 9)
    for row in femrel.sweep(model, {"b": [30, 3.6, 30, -1, 30]}).rows:
        assert near(row, -norm.ppf(1 - norm.cdf(4.5) * norm.cdf(row.values["b"])))


def test_neighbour_with_other_variables_is_not_used():
    def job(model, **keys):
        study = Study(model._source, {}, {"combination": None, "limit_state": None}, Options())
        return SettingJob(study, {"a": 4.0}, **keys).run()

    other = job(plain("a - z", z=("normal", 0, 1)).parameter("a", 4))
    assert other.keyed_start
    assert job(plane(), keyed_start=other.keyed_start).row == job(plane()).row


def test_threads_do_not_change_a_sweep():
    one, three = (femrel.sweep(plane().limit_state("h", "9 + b - x"), GRID | {"b": [0]}, workers=n) for n in (1, 3))
    assert one.to_json() == three.to_json()


class Stop(Exception):
    pass


def stopped(model, journal, after, **options):
    def progress(share, text):
        if round(share * 9) == after:
            raise Stop

    with pytest.raises(Stop):
        femrel.sweep(model, GRID, resume=journal, workers=1, progress=progress, **options)


@pytest.fixture
def ran(monkeypatch):
    monkeypatch.setattr("femrel.parallel.processes.take", lambda may_start: None)  # they would not be counted there
    points = []
    run = SettingJob.run
    monkeypatch.setattr(SettingJob, "run", lambda job, *rest: points.append(job.setting["a"]) or run(job, *rest))
    return points


def test_resumed_sweep_runs_only_the_rest_and_gives_the_same_result(tmp_path, ran):
    whole = femrel.sweep(plane(), GRID)
    stopped(plane(), tmp_path / "j", 3)
    ran.clear()
    assert femrel.sweep(plane(), GRID, resume=tmp_path / "j", workers=2).to_json() == whole.to_json()
    assert sorted(ran) == [4.1, 4.3, 4.5, 4.7, 4.9, 5]


@pytest.mark.parametrize("change", ["model", "table", "seed", "method", "grid", None])
def test_any_change_starts_afresh_and_loses_nothing(tmp_path, ran, caplog, change):
    table = "f\n" + "\n".join(str(number / 10) for number in range(-6, 8))
    (tmp_path / "t.csv").write_text(table)
    model = plane().variable("y", "normal", regression={"file": tmp_path / "t.csv", "y": "f"})
    stopped(model, tmp_path / "j", 3, method="form")
    ran.clear()
    (tmp_path / "t.csv").write_text(table + "\n0.3" * (change == "table"))
    options = {"method": "fosm" if change == "method" else "form", "seed": 5 if change == "seed" else None}
    other = model.copy().set(b=1 * (change == "model"))
    grid = {"a": "3.6:5.1:0.2"} if change == "grid" else GRID
    with caplog.at_level(logging.WARNING):
        femrel.sweep(other if change == "model" else model, grid, resume=tmp_path / "j", **options)
    assert (len(ran), "afresh" in caplog.text) == ((9, True) if change else (6, False))
    ran.clear()
    (tmp_path / "t.csv").write_text(table)
    femrel.sweep(model, GRID, resume=tmp_path / "j", method="form")
    assert len(ran) == (6 if change else 0)


def test_what_cannot_be_resumed(tmp_path):
    (tmp_path / "notes").write_text("mine, and long enough to pass for a header " * 5)
    refusal(plane(), "notes", verb=femrel.sweep, grid=GRID, resume=tmp_path / "notes")
    assert (tmp_path / "notes").read_text().startswith("mine")
    scripted = plane().limit_state("g", lambda a, x: a - x)
    refusal(scripted, "Python objects", verb=femrel.sweep, grid=GRID, resume=tmp_path / "j")


def points_in(journal):
    try:
        with sqlite3.connect(f"file:{journal}?mode=ro", uri=True) as database:
            return database.execute("SELECT count(*) FROM entries WHERE key LIKE 'point%'").fetchone()[0]
    except sqlite3.Error:
        return 0


def started(*arguments):
    def let_it_be_interrupted():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    words = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=let_it_be_interrupted
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_command_survives_a_signal(tmp_path, name, caplog):
    plane().save(tmp_path / "m.toml")
    words = ("sweep", tmp_path / "m.toml", "a=1:2:0.05", "--method", "monte-carlo", "--samples", 1e6, "--json", "--out")
    process = started("-m", "femrel", *words, tmp_path / "r.json")
    journal = tmp_path / "r.json.resume"
    while not points_in(journal) and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(getattr(signal, name))
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert (process.returncode, (tmp_path / "r.json").exists()) == (130 if name == "SIGINT" else -9, False)
    rows = json.loads(command(*words, tmp_path / "r.json").stdout)["rows"]
    assert "Resuming" in caplog.text
    assert [row["beta"] for row in rows] == pytest.approx([1 + i / 20 for i in range(21)], abs=0.012)
    assert not journal.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_interrupt_ends_a_process_that_python_cannot_stop():
    """Key stretching stands in for a long factorisation: it runs for hours without returning to Python."""
    script = "import hashlib; from femrel.cli.interrupt import stop_promptly; stop_promptly(); print(flush=True); "
    process = started("-c", script + "hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1, 4096)")
    try:
        process.stdout.readline()
        time.sleep(0.2)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    finally:
        process.kill()
        process.communicate()


def test_table_that_is_edited_in_mid_sweep_changes_nothing(tmp_path):
    (tmp_path / "t.csv").write_text("f\n" + "\n".join(map(str, range(-6, 8))))
    model = plane().variable("y", "normal", regression={"file": tmp_path / "t.csv", "y": "f"})
    clean = femrel.sweep(model, GRID, method="form")

    def edit(share, text):
        if share:
            (tmp_path / "t.csv").write_text("f\n" + "\n".join(map(str, range(20))))

    assert femrel.sweep(model, GRID, method="form", workers=1, progress=edit).rows == clean.rows


def test_slip_in_the_model_is_named_with_out_too(tmp_path):
    (tmp_path / "m.toml").write_text("format = 1\n[parameters]\na = 1\n[variables]\nS = 4\n")
    done = command("sweep", tmp_path / "m.toml", "a=1,2", "--out", tmp_path / "r.csv")
    assert (done.exit_code, "variables.S" in done.stderr, len(list(tmp_path.iterdir()))) == (2, True, 1)
