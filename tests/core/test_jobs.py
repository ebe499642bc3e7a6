"""Jobs are defined inside the tests, so that they reach the workers by value."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from myostudy.core.errors import InputError
from myostudy.core.jobs import run_jobs


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    monkeypatch.delenv("MYOSTUDY_SCHEDULER", raising=False)
    monkeypatch.setenv("MYOSTUDY_WORKERS", "2")


@pytest.fixture(params=[1, 2], ids=["here", "two workers"])
def workers(request, monkeypatch):
    monkeypatch.setenv("MYOSTUDY_WORKERS", str(request.param))
    return request.param


def run(function, items):
    return list(run_jobs(function, items, total=len(items), description="Testing"))


def test_results_are_the_same_to_the_last_bit(workers):
    def job(seed):
        matrix = np.random.default_rng(seed).normal(size=(200, 200))
        return np.linalg.solve(matrix @ matrix.T, matrix[0])

    with threadpool_limits(1):
        expected = [job(seed) for seed in range(6)]
    np.testing.assert_array_equal(np.sort(run(job, range(6)), axis=0), np.sort(expected, axis=0))


def test_a_slow_job_holds_no_finished_result_back(tmp_path):
    def job(item):
        deadline = time.monotonic() + 60
        while item == 0 and not (tmp_path / "2").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        (tmp_path / str(item)).touch()
        return item, os.getpid()

    items, processes = zip(*run(job, range(6)), strict=True)
    assert items[0] == 1 and sorted(items) == [0, 1, 2, 3, 4, 5]
    assert len(set(processes) - {os.getpid()}) == 2


def test_a_job_gets_one_thread_and_the_caller_keeps_its_own(workers):
    def job(_):
        np.ones((2, 2)) @ np.ones(2)
        return {library["num_threads"] for library in threadpool_info()}

    with threadpool_limits(2):
        before, environment = job(None), os.environ.get("OMP_NUM_THREADS")
        assert run(job, range(2)) == [{1}, {1}]
        assert before <= job(None)
    assert os.environ.get("OMP_NUM_THREADS") == environment


def test_few_items_are_read_ahead_of_the_running_jobs(workers, tmp_path):
    def items():
        for number in range(30):
            assert number - len(list(tmp_path.iterdir())) <= 4 * workers
            yield tmp_path / str(number)

    assert len(list(run_jobs(Path.touch, items(), total=30, description="Testing"))) == 30


def test_an_error_in_reading_the_items_reaches_the_caller(workers):
    def items():
        yield from range(8)
        raise InputError("the ninth file is damaged")

    with pytest.raises(InputError, match="ninth file"):
        list(run_jobs(abs, items(), total=9, description="Testing"))


def test_no_items_give_no_results(workers):
    assert run(abs, []) == []


def test_a_jobs_error_reaches_the_caller(workers):
    def job(item):
        if item == 1:
            raise InputError(f"subject {item} is flat")

    with pytest.raises(InputError, match="subject 1 is flat"):
        run(job, range(4))
    assert sorted(run(abs, [-1, -2])) == [1, 2]


def test_a_lost_worker_is_explained_and_replaced():
    with pytest.raises(InputError, match="MYOSTUDY_WORKERS below 2"):
        run(os._exit, [1, 1])
    assert sorted(run(abs, [-1, -2])) == [1, 2]


@pytest.mark.skipif(os.name != "posix", reason="only there can a worker tell")
def test_workers_end_when_their_parent_is_killed(tmp_path):
    script = (
        "import os; from myostudy.core.jobs import run_jobs;"
        "print(*run_jobs(lambda _: os.getpid(), range(4), total=4, description=''), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as parent:
        processes = [psutil.Process(int(pid)) for pid in parent.stdout.readline().split()]
        parent.kill()
    assert len(processes) == 4
    deadline = time.monotonic() + 20
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.05)


@pytest.mark.parametrize("text", ["0", "-1", "two", "1.5"])
def test_a_bad_number_of_workers_is_refused(monkeypatch, text):
    monkeypatch.setenv("MYOSTUDY_WORKERS", text)
    with pytest.raises(InputError, match=f"MYOSTUDY_WORKERS.*{text}"):
        run(abs, [1, 2])


def test_progress_goes_to_the_terminal(capsys):
    run(abs, [1, 2])
    assert "2/2" in capsys.readouterr().err
