"""A real scheduler and worker processes, on loopback. Each result must be that of one core, digit for digit."""

import json
import shutil
import socket
import subprocess
import sys
import threading

import pytest

import femrel
from tests.analyses.plan import two_parts
from tests.builders import CHIMICO, ROOT, command, plain, refusal, wait_until

distributed = pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []

    def start(self, program, *arguments):
        words = [sys.executable, "-m", "dask", program, "--scheduler-file", "scheduler.json", *LOOPBACK, *arguments]
        self.processes.append(subprocess.Popen(words, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self):
        return self.start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    own = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        own.start("scheduler", "--port", "0")
        own.add_worker()
        own.add_worker()
        with distributed.Client(scheduler_file=str(own.folder / "scheduler.json"), timeout=60) as own.client:
            own.client.wait_for_workers(2, timeout=60)
            own.address = own.client.scheduler.address
            yield own
    finally:
        for process in own.processes:
            process.kill()
            process.wait()


def forbid(client, folder):
    def watch(prefix=str(folder)):
        def refuse(event, arguments):
            if event == "open" and str(arguments[0]).startswith(prefix):
                raise PermissionError(f"a worker opened {arguments[0]}")

        import sys

        sys.addaudithook(refuse)

    client.run(watch)


def tasks_by_worker(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


def same_everywhere(cluster, verb, *arguments, **options):
    before = sum(tasks_by_worker(cluster.client).values())
    remote = verb(*arguments, scheduler=cluster.client, **options)
    assert sum(tasks_by_worker(cluster.client).values()) > before + 1
    assert remote.to_json() == verb(*arguments, workers=1, **options).to_json()
    return remote


def same_results(cluster, folder):
    shutil.copytree(ROOT / "models", folder, dirs_exist_ok=True)
    forbid(cluster.client, folder)
    words = ("run", folder / "chimico.toml", "--method", "monte-carlo", "--samples", 1e5, "--json")
    outputs = [
        command(*words, *more).stdout for more in (("--scheduler", cluster.address), ("--workers", 1), ("--workers", 3))
    ]
    assert json.loads(outputs[0])["evaluations"] == 1e5
    assert len(set(outputs)) == 1

    same_everywhere(cluster, femrel.life, folder / "chimico.toml", 5, precision=0.05)

    seen = plain("4 - x - y", x=("normal", 0, 1), y=("normal", 0, 1)).evidence("measured", of="x", value=1, error=1)
    same_everywhere(cluster, femrel.run, seen.evidence("survived", years=2), precision=0.1)

    same_everywhere(cluster, femrel.plan, two_parts.model(2.7), precision=0.04)

    grid = {"eps": [40, 45, 50], "temperature": [28, 800]}
    swept = same_everywhere(cluster, femrel.sweep, folder / "eps_beam.toml", grid, precision=0.03, outputs=True)
    assert [row.error is None for row in swept.rows] == [True] * 5 + [False]

    ageing = plain("a - x - t / 50", x=("normal", 0, 1)).parameter("a", 3).parameter("t", 0)
    ageing.analysis(time="t", target_beta=2, reference_period=50).study("swept", sweep={"a": [3, 4]})
    same_everywhere(cluster, femrel.report, ageing.study("found", find="a", between=[1, 4]), precision=0.1)

    shutil.copy(ROOT / "meshes" / "bracket.inp", folder)
    command("import", folder / "bracket.inp", "--length-unit", "m", "--out", folder / "bracket.toml")
    body = femrel.load(folder / "bracket.toml").variable("f", "normal", mean=1e3, cov=0.3).parameter("k", 1)
    body.limit_state("g", "k * f - max_von_mises()")
    same_everywhere(cluster, femrel.sweep, body, {"k": [1, 2]}, method="monte-carlo", samples=3000)
    same_everywhere(cluster, femrel.run, body, method="monte-carlo", samples=9000)

    scripted = plain(lambda a, x: a - x, x=("normal", 0, 1)).parameter("a", 3)
    found = same_everywhere(cluster, femrel.find, scripted, "a", between=(3, 5), beta=3.7, precision=0.03)
    assert found.value == pytest.approx(3.7, abs=0.12)


def refusals(cluster):
    lock = threading.Lock()
    unsendable = plain(lambda x: 2 - x + lock.locked(), x=("normal", 0, 1))
    refusal(unsendable, "cannot be sent", verb=femrel.run, scheduler=cluster.client)
    refusal(plain("log(x)", x=("normal", 0, 1)), "not a number", verb=femrel.run, scheduler=cluster.client)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("femrel.parallel.dask_cluster.code_fingerprint", lambda: "another")
        refusal(CHIMICO, "another version", verb=femrel.run, scheduler=cluster.client)


def abandoned_points_stop(cluster):
    def executing():
        return sum(cluster.client.run(lambda dask_worker: dask_worker.state.executing_count).values())

    def interrupt(share, text):
        if text == "a = 3":
            wait_until(executing)
            raise KeyboardInterrupt

    model = plain("a - x", x=("normal", 0, 1)).parameter("a", 1)
    endless = {"method": "monte-carlo", "samples": 10**13, "scheduler": cluster.address, "progress": interrupt}
    with pytest.raises(KeyboardInterrupt):
        femrel.sweep(model, {"a": [1, 2, 3]}, **endless)
    wait_until(lambda: not executing())


def worker_is_killed(cluster):
    options = {"method": "monte-carlo", "samples": 1_500_000, "combination": "P"}
    victim = cluster.processes[1]
    (address,) = (a for a, pid in cluster.client.run(lambda: __import__("os").getpid()).items() if pid == victim.pid)
    before = tasks_by_worker(cluster.client)[address]

    def progress(share, text):
        if victim.poll() is None and share > 0.1 and cluster.client.processing()[address]:
            assert tasks_by_worker(cluster.client)[address] > before
            victim.kill()
            victim.wait()

    result = femrel.run(CHIMICO, scheduler=cluster.client, progress=progress, **options)
    assert (victim.poll(), len(cluster.client.nthreads())) == (-9, 1)
    assert result.to_json() == femrel.run(CHIMICO, **options).to_json()


def test_cluster(cluster, tmp_path):
    """All cases are in one test, so that one process starts the cluster, and a worker is killed only at the end."""
    same_results(cluster, tmp_path)
    refusals(cluster)
    abandoned_points_stop(cluster)
    worker_is_killed(cluster)


def test_bad_scheduler(monkeypatch):
    model = plain("2 - x", x=("normal", 0, 1))
    monkeypatch.setattr("femrel.parallel.dask_cluster.PATIENCE_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        refusal(model, "no scheduler answers", verb=femrel.run, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    refusal(model, "is no scheduler", verb=femrel.run, scheduler=8786)
    refusal(model, "its own workers", verb=femrel.run, scheduler="tcp://127.0.0.1:1", workers=2)
