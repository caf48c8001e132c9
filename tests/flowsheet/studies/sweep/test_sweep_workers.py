import csv
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

from flowsheet import InputError, Scheme, SolveError, load, sweep
from flowsheet.studies.sweep import cluster as sweep_cluster
from flowsheet.studies.sweep.workers import LocalWorkers

# Each process that traces the element leaves a file behind, named by its id.
PLANT = """
import os
import flowsheet as fs
from neighbour import square

class Root(fs.Element):
    a = fs.Parameter("1", "the square", default=4)
    x = fs.Variable("1", "its root", guess=1, above=0)

    def equations(self):
        print("tracing")
        open(os.path.join(FOLDER, f"{os.getpid()}.pid"), "w").close()
        yield "square", square(self.x), self.a

def build():
    scheme = fs.Scheme("toy")
    scheme.add("root", Root())
    scheme.define("my.twice", lambda values: 2 * values["root.x"])
    return scheme
"""
NEIGHBOUR = "import flowsheet\n@flowsheet.compiled\ndef square(x):\n    return x * x\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "plant.py").write_text(f"FOLDER = {str(tmp_path)!r}\n{PLANT}")
    (tmp_path / "neighbour.py").write_text(NEIGHBOUR)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    sys.modules.pop("neighbour", None)


def other_solvers(folder):
    return {int(file.stem) for file in folder.glob("*.pid")} - {os.getpid()}


def read(file):
    with open(file, encoding="utf-8", newline="") as text:
        return list(csv.DictReader(text))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_boilers_results_do_not_depend_on_the_workers():
    scheme, path = load("bkz75"), "boiler.exit_gas_temperature"
    options = {"vary": {"boiler.load": (0.4, 1.1), "ambient.T": "-30:40 degC"}, "samples": 30}
    shared = sweep(scheme, get=path, workers=2, **options)
    alone = [scheme.solve({key: row.values[key] for key in shared.inputs})[path] for row in shared]
    assert not shared.notes
    assert shared[path] == pytest.approx(alone, rel=1e-8)
    assert sweep(scheme, get=path, workers=1, **options)[path] == pytest.approx(alone, rel=1e-8)


def test_a_users_file_runs_on_workers_and_outlives_a_killed_one(folder, monkeypatch):
    killed = set()

    def after_the_loss(pool, solve_here=LocalWorkers._solve_here):
        """Or this process might finish the cases before the worker is missed."""
        wait_until(lambda: pool.notes or pool._closed.is_set())
        solve_here(pool)

    monkeypatch.setattr(LocalWorkers, "_solve_here", after_the_loss)

    def kill_one(done, total):
        if not killed and other_solvers(folder):
            killed.update(other_solvers(folder))
            psutil.Process(*killed).kill()

    grid = {"root.a": "1:1000:1000"}
    result = sweep("plant.py:build", get="my.twice", grid=grid, workers=2, progress=kill_one)
    assert result["my.twice"] == pytest.approx(2 * np.sqrt(np.arange(1, 1001)))
    assert result.notes == ["a worker stopped unexpectedly, and its cases were solved again"]
    assert not any(map(psutil.pid_exists, other_solvers(folder)))


def test_a_script_needs_no_main_guard(folder):
    plant = (folder / "plant.py").read_text().replace("from neighbour import square", NEIGHBOUR)
    script = """
print("script")
found = fs.sweep(build(), grid={"root.a": "1:400:400"}, get="my.twice", workers=2)
print(found.notes, found.failed, round(found["my.twice"][-1], 6))
"""
    command = [sys.executable, "-c", plant + script]  # As in a notebook, there is no file.
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines()[-1] == "[] 0 40.0"
    assert (done.stdout + done.stderr).count("script") == 1
    assert len(other_solvers(folder)) == 2


def test_a_scheme_that_cannot_be_sent_runs_here():
    scheme, lock = Scheme(), threading.Lock()
    scheme.add_input("my.a", 1)
    scheme.define("my.b", lambda values: values["my.a"] + 1 + lock.locked())
    result = sweep(scheme, {"my.a": [1, 2]}, "my.b", workers=2)
    assert result["my.b"].tolist() == [2, 3]
    assert "ran in one process" in result.notes[0]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_command_leaves_no_worker_and_resumes(folder, name, status):
    words = ["sweep", "plant.py:build", "--grid", "root.a=1:1e6:1000000", "--get", "root.x"]
    command = subprocess.Popen(
        [sys.executable, "-m", "flowsheet", *words, "-o", "out.csv", "--workers", "2"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: (folder / "out.csv").exists() and os.path.getsize("out.csv") > 2000)
        command.send_signal(getattr(signal, name))
        _, errors = command.communicate(timeout=60)  # It waits for the worker too: they share it.
    finally:
        command.kill()
    assert command.returncode == status and b"Traceback" not in errors
    kept = (folder / "out.csv").read_bytes().count(b"\n") - 1
    cases = {"root.a": range(1, kept + 11)}
    result = sweep("plant.py:build", cases, "root.x", output="out.csv", workers=1)
    assert result.resumed == kept
    roots = [float(row["root.x"]) for row in read("out.csv")]
    assert roots == pytest.approx(np.sqrt(cases["root.a"]))


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler on loopback, and a function that adds a worker in a folder of its own."""
    distributed = pytest.importorskip("distributed")
    workers = []
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    ) as local:

        def add_worker():
            words = [local.scheduler_address, "--host", "127.0.0.1", "--nthreads", "2"]
            words += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "distributed.cli.dask_worker", *words]
            workers.append(subprocess.Popen(command, cwd=tmp_path_factory.mktemp("worker")))
            return workers[-1]

        try:
            yield local, add_worker
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_finishes_although_a_worker_is_killed(folder, cluster):
    local, add_worker = cluster
    victim, survivor = add_worker(), add_worker()
    wait_until(lambda: len(local.scheduler.workers) == 2)
    killed_at = []

    def kill_one(done, total):
        if not killed_at and done > 20 and victim.pid in other_solvers(folder):
            victim.kill()
            killed_at.append(done)

    squares = [*range(1, 50), -1, *range(51, 1501)]
    result = sweep(
        "plant.py:build",
        {"root.a": squares},
        "my.twice",
        output="out.csv",
        scheduler=local.scheduler_address,
        progress=kill_one,
    )
    assert killed_at[0] < 1400
    assert other_solvers(folder) == {victim.pid, survivor.pid}
    assert [float(row["root.a"]) for row in read("out.csv")] == squares
    expected = [2 * a**0.5 if a > 0 else np.nan for a in squares]
    assert result["my.twice"] == pytest.approx(expected, nan_ok=True)


def test_a_cluster_without_workers_is_reported(folder, cluster, monkeypatch):
    from distributed import Client

    monkeypatch.setattr(sweep_cluster, "SECONDS_WITHOUT_WORKERS", 0.2)
    with Client(cluster[0], set_as_default=False) as client:
        with pytest.raises(SolveError, match="no worker"):
            sweep("plant.py:build", {"root.a": [1]}, "root.x", scheduler=client)
        assert client.status == "running"


def test_an_absent_scheduler_is_reported(folder, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(sweep_cluster, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            sweep("plant.py:build", {"root.a": [1]}, "root.x", scheduler=address, output="out.csv")
    assert not (folder / "out.csv").exists()
