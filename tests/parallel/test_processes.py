"""Jobs in real worker processes. Each result must be that of one core, digit for digit."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import pytest

import femrel
from femrel.analyses.parametric.warning_at_points import WarningAtPoints
from femrel.coded_warning import CodedWarning
from femrel.parallel import local, machine, processes
from femrel.parallel.local import local_pool
from femrel.parallel.workers import Workload, ignore
from tests.builders import ROOT, plain, tie, wait_until
from tests.margins.frame.samples import station

psutil = pytest.importorskip("psutil")
LONG = Workload(jobs=100, seconds_each=100.0)
GRID = {"a": [2, 2.5, 3, 3.5, 4, 4.5]}


def line(state="a - x"):
    return plain(state, x=("normal", 0, 1)).parameter("a", 3)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def loaded_process():
    process = processes.take(may_start=True)
    wait_until(lambda: not process.is_loading())
    return process


@pytest.fixture
def answered(monkeypatch):
    """Pass every job to a worker process, however short it is. Lists the results that came back from there."""
    results = []
    process = loaded_process()
    one_at_a_time = threading.Lock()

    def run_there(pool, task, own):
        with one_at_a_time:
            results.append(process.run(task.job, task.listener, 2, lambda: 2))
            return results[-1]

    monkeypatch.setattr(local._Local, "_run", run_there)
    monkeypatch.setattr(processes, "take", lambda may_start: None)
    yield results
    processes.give_back(process)


def test_sweep_with_a_failed_point_and_a_checkpoint(answered, tmp_path):
    model = line("sqrt(a - 2.2) + 2 - x")
    swept = femrel.sweep(model, GRID, precision=0.05, workers=2, resume=tmp_path / "journal")
    assert len(answered) == 6
    assert swept.rows[0].error
    for options in ({"workers": 1}, {"workers": 2, "resume": tmp_path / "journal"}):
        assert femrel.sweep(model, GRID, precision=0.05, **options).to_json() == swept.to_json()
    assert len(answered) == 6


def test_a_sweep_over_trusses_with_patches_that_are_fitted_to_all_of_them(answered):
    rows = [station(x, x / 100, truss=truss) for truss in ("T1", "T2") for x in (100, 300, 800, 1100)]
    model = tie().parameter("truss", "T1").unseen()
    model.inspection([*rows, {"truss": "T3", "notes": "not reached"}], where={"truss": "truss"}, error=2)
    swept = partial(femrel.sweep, model, {"truss": ["T1", "T3"]}, method="monte-carlo", samples=2000)
    assert swept(workers=2).to_json() == swept(workers=1).to_json()
    assert [outcome.error for outcome in answered] == [None, None]


def test_report_with_its_studies_warnings_and_progress(answered):
    model = line("a - x - t / 50").parameter("t", 0).analysis(time="t", target_beta=2, reference_period="50 years")
    model.study("swept", sweep={"a": [3, 9]}).study("found", find="a", between=[1, 12])
    options = {"method": "monte-carlo", "samples": 20_000, "precision": 0.1}
    threads = set()
    report = femrel.report(model, workers=2, progress=lambda *_: threads.add(threading.current_thread()), **options)
    # Today's β, the life, the intervention, the find, and the two points.
    assert len(answered) == 6
    assert threads == {threading.current_thread()}
    assert report.to_json() == femrel.report(model, workers=1, **options).to_json()
    assert any(each.code == "option_without_effect" and "the life" in each.text for each in report.warning_details)


def test_a_warning_keeps_its_points_on_the_way():
    warning = pickle.loads(pickle.dumps(WarningAtPoints(CodedWarning("code", "subject", "Text.", "remark"), "(a = 1)")))
    assert (warning, warning.points, warning.original.severity) == ("At (a = 1): Text.", "(a = 1)", "remark")


@pytest.mark.parametrize("ages", [True, False])
def test_report_on_a_roof(answered, tmp_path, ages):
    rows = [f"T{decay},beam,{x},100,200,{decay}" for decay in (1, 5) for x in (200, 3800)]
    (tmp_path / "sheet.csv").write_text("\n".join(["Truss,member,x,b,h,decay", *rows]))
    model = tie(f_t0="f").variable("f", "lognormal", mean=14, cov=0.2).parameter("truss", "T1")
    model.combination("default", k_mod=1).analysis(target_beta=3.3, reference_period=50)
    model.inspection(tmp_path / "sheet.csv", where={"Truss": "truss"}, decayed_for=40 if ages else None)
    if ages:
        model.parameter("t", 0).analysis(time="t")
    report = partial(femrel.report, model, precision=0.1)
    alone = report(workers=1)
    assert not answered
    assert report(workers=2).to_json() == alone.to_json()
    # Trusses that do not age are ranked by today's β, which is then not estimated again for the weakest.
    assert len(answered) == (4 if ages else 3)


def test_an_error_keeps_its_place_and_remedy(answered):
    def refusal(workers):
        with pytest.raises(femrel.InputError) as caught:
            femrel.report(line("log(x)").study("swept", sweep={"a": [1, 2]}).limit_state("h", "a"), workers=workers)
        return vars(caught.value)

    assert refusal(2) == refusal(1)
    assert refusal(2)["remedy"]


def place(tell, pool):
    return os.getpid()


def hold(release, tell, pool):
    tell("holding")
    release.wait(120)


def endless(tell, pool):
    while True:
        tell(str(os.getpid()))
        time.sleep(0.01)


def fatal_elsewhere(home, tell, pool):
    if os.getpid() != home:
        os._exit(1)
    return home


def nested(tell, pool):
    return [pool.submit(place).result(), *pool.mapper(None)(abs, [-1, -2, -3])]


def on_second_seat(pool, job, listener=ignore):
    """Start a job while another one holds the first seat, and return its future."""
    release = threading.Event()
    holding = threading.Event()
    pool.submit(partial(hold, release), lambda text: holding.set())
    assert holding.wait(120)
    future = pool.submit(job, listener)
    future.add_done_callback(lambda done: release.set())
    return future


def test_a_job_that_can_wait_lets_later_ones_go_first():
    order = []
    release = threading.Event()
    holding = threading.Event()
    with local_pool(1, LONG) as pool:
        pool.submit(partial(hold, release), lambda text: holding.set())
        assert holding.wait(120)
        jobs = {name: lambda tell, pool, name=name: order.append(name) for name in "abcd"}
        futures = [pool.submit(job, can_wait=name in "ac") for name, job in jobs.items()]
        release.set()
        for future in futures:
            future.result()
    assert order == ["b", "d", "a", "c"]


def test_a_process_is_used_again_and_a_job_may_hold_jobs():
    with local_pool(2, LONG) as pool:
        first, *absolute = on_second_seat(pool, nested).result()
        wait_until(lambda: not pool._running)
    with local_pool(2, LONG) as pool:
        assert on_second_seat(pool, place).result() == first != os.getpid()
        wait_until(lambda: not pool._running)
    assert absolute == [1, 2, 3]


def test_the_job_of_a_killed_process_is_done_here(caplog):
    with local_pool(2, LONG) as pool:
        assert on_second_seat(pool, partial(fatal_elsewhere, os.getpid())).result() == os.getpid()
    assert "A worker process has ended" in caplog.text


def test_an_interrupt_ends_a_busy_process():
    heard = []
    with pytest.raises(KeyboardInterrupt), local_pool(2, LONG) as pool:
        on_second_seat(pool, endless, heard.append)
        wait_until(lambda: heard)
        raise KeyboardInterrupt
    assert has_ended(int(heard[0]))


@pytest.fixture
def no_process_yet(monkeypatch):
    monkeypatch.setattr(processes, "_idle", [])
    monkeypatch.setattr(processes, "_started", set())


def test_processes_keep_within_the_quota(no_process_yet, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    first = processes.take(may_start=True)
    assert processes.take(may_start=True) is None
    first.stop()


@pytest.mark.parametrize("obstacle", ["daemon", "frozen", "memory", "short"])
def test_threads_stand_in_for_processes(no_process_yet, monkeypatch, obstacle):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", obstacle == "daemon")
    monkeypatch.setattr(sys, "frozen", obstacle == "frozen", raising=False)
    if obstacle == "memory":
        monkeypatch.setattr(machine, "_BYTES_FOR_A_PROCESS", 2**62)
    with local_pool(2, Workload(2, 0.01) if obstacle == "short" else LONG) as pool:
        assert on_second_seat(pool, place).result() == os.getpid()


def test_no_process_for_one_worker_or_for_a_python_function(monkeypatch):
    taken = []
    monkeypatch.setattr(processes, "take", lambda may_start: taken.append(may_start))
    monkeypatch.setattr(local, "_WORTH_USING", 1e-9)
    calls = []
    femrel.sweep(line(lambda a, x: calls.append(a) or a - x), GRID, method="form", workers=2)
    femrel.sweep(line(), GRID, method="form", workers=1)
    assert (taken, set(calls)) == ([], set(GRID["a"]))


def solved(tell, pool):
    return femrel.solve(tie())


def test_a_process_leaves_the_compiling_to_its_caller(no_process_yet, monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    process = loaded_process()
    with pytest.raises(processes.Declined):
        process.run(solved, ignore, 1, lambda: 1)
    assert process.run(place, ignore, 1, lambda: 1) != os.getpid()
    process.stop()


SCRIPT = """
import time
from femrel.parallel import processes

print("started", flush=True)
process = processes.take(may_start=True)
while process.is_loading(1):
    pass
print(process.is_alive, process._process.pid, flush=True)
time.sleep(120)
"""


def test_a_script_without_a_guard_runs_once_and_takes_its_process_along_when_killed(tmp_path):
    (tmp_path / "scripts").mkdir()
    (tmp_path / "scripts" / "script.py").write_text(SCRIPT)
    (tmp_path / "random.py").write_text("print('the working folder was imported')")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([sys.executable, "scripts/script.py"], cwd=tmp_path, env=environment, **pipes) as script:
        try:
            assert script.stdout.readline() == "started\n"
            alive, pid = script.stdout.readline().split()
        finally:
            script.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))
        assert (alive, script.stdout.read()) == ("True", "")
    wait_until(lambda: has_ended(int(pid)))
