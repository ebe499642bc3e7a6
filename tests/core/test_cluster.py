"""A real Dask scheduler and its workers, each a process of its own on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from socketserver import BaseRequestHandler, TCPServer

import pandas as pd
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

from myostudy import Features, evaluate, open_dataset
from myostudy.core import cluster
from myostudy.core.errors import InputError
from myostudy.core.jobs import run_jobs
from myostudy.datasets.simulate import write_simulation

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def run(function, items):
    return list(run_jobs(function, items, total=len(items), description="Testing"))


@pytest.fixture
def dask(tmp_path):
    """Return a function that starts a Dask command, which ends with the test."""
    started = []

    def start(*words):
        with (tmp_path / f"{len(started)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=log))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(dask, tmp_path):
    """Return the process and its address."""
    file, deadline = tmp_path / "scheduler.json", time.monotonic() + 120
    process = dask("scheduler", "--port", "0", "--scheduler-file", str(file))
    while not (file.exists() and file.read_text().rstrip().endswith("}")):
        assert process.poll() is None and time.monotonic() < deadline, (tmp_path / "0.log").read_text()
        time.sleep(0.05)
    return process, json.loads(file.read_text())["address"]


def start_workers(dask, address, count):
    workers = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(count)]
    with distributed.Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(count, timeout=120)
    return workers


def test_an_evaluation_that_loses_a_worker_gives_the_local_table(dask, scheduler, tmp_path, monkeypatch):
    design = {"gestures": ["fist", "point", "open"], "trials": 6, "channels": 2, "fs": 1000, "seconds": 0.6}
    write_simulation(tmp_path / "emg", subjects=5, **design)
    data = [open_dataset(tmp_path / "emg", pattern="{subject}/{gesture}-{trial}.csv", fs=1000)]

    def predictions(classifier):
        methods = {"mine": make_pipeline(Features("hudgins"), classifier), "ours": "ibrahimy"}
        return evaluate(methods, data, cache=False).predictions

    monkeypatch.delenv("MYOSTUDY_SCHEDULER", raising=False)
    monkeypatch.setenv("MYOSTUDY_WORKERS", "1")
    local = predictions(LinearDiscriminantAnalysis())

    class Fatal(LinearDiscriminantAnalysis):
        """It kills the first worker that fits it."""

        def fit(self, X, y):
            with suppress(FileExistsError), (tmp_path / "killed").open("x") as file:
                print(os.getpid(), end="", file=file, flush=True)
                os.kill(os.getpid(), signal.SIGKILL)
            return super().fit(X, y)

    workers = start_workers(dask, scheduler[1], 2)
    monkeypatch.setenv("MYOSTUDY_SCHEDULER", scheduler[1])
    remote = predictions(Fatal())

    assert [str(w.pid) for w in workers if w.poll() is not None] == [(tmp_path / "killed").read_text()]
    assert local["subject"].nunique() == 5
    pd.testing.assert_frame_equal(remote, local)


def test_each_way_for_a_cluster_to_fail_is_explained(dask, scheduler, monkeypatch):
    process, address = scheduler
    monkeypatch.setenv("MYOSTUDY_SCHEDULER", address)
    monkeypatch.setattr(cluster, "_PATIENCE_FOR_WORKERS", 0.2)
    with pytest.raises(InputError, match=f"no workers.*dask worker {address}"):
        run(abs, [1])

    def job(item):
        raise InputError(f"subject {item} is flat")

    start_workers(dask, address, 1)
    with pytest.raises(InputError, match="subject 1 is flat"):
        run(job, [1, 2])

    with monkeypatch.context() as patch, pytest.raises(InputError, match="other myostudy code"):
        patch.setattr(cluster, "digest_code", lambda: "edited since the worker started")
        run(abs, [1])

    results = run_jobs(time.sleep, [0, 600], total=2, description="Testing")
    next(results)
    process.kill()
    monkeypatch.setattr(cluster, "_PATIENCE_IN_MID_RUN", 1)
    with pytest.raises(InputError, match="stopped answering"):
        next(results)


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "stays silent"])
def test_a_scheduler_that_does_not_answer_is_given_up(monkeypatch, listens):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        monkeypatch.setenv("MYOSTUDY_SCHEDULER", address := f"tcp://127.0.0.1:{port.getsockname()[1]}")
        with pytest.raises(
            InputError, match=f"No Dask scheduler answered at {address}.*unset MYOSTUDY_SCHEDULER"
        ):
            run(abs, [1])


def test_a_web_server_is_not_taken_for_a_scheduler(monkeypatch):
    class Refusal(BaseRequestHandler):
        def handle(self):
            self.request.recv(1000)
            self.request.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

    with TCPServer(("127.0.0.1", 0), Refusal) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        monkeypatch.setenv("MYOSTUDY_SCHEDULER", f"127.0.0.1:{server.server_address[1]}")
        with pytest.raises(InputError, match="No Dask scheduler answered"):
            run(abs, [1])


@pytest.mark.parametrize("address", ["127.0.0.1", "http://127.0.0.1:port", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_refused(monkeypatch, address):
    monkeypatch.setenv("MYOSTUDY_SCHEDULER", address)
    with pytest.raises(InputError, match="MYOSTUDY_SCHEDULER must be an address"):
        run(abs, [1])


def test_a_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setenv("MYOSTUDY_SCHEDULER", "tcp://127.0.0.1:0")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\.\[cluster\]"):
        run(abs, [1])
