import os
import signal
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from scipy.optimize import rosen

from memopt import minimize
from memopt.api.parallel import worker
from memopt.api.parallel.executor import Spread
from memopt.core import InputError

BOX = [(-2, 2)] * 3


def outcome(fun, **options):
    result = minimize(fun, BOX, max_evals=300, seed=1, **options)
    return result.x.tolist(), result.fun, result.nfev


def sockets_of(process):
    with suppress(psutil.Error):  # An earlier test's child may just have ended.
        return process.net_connections()
    return []


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    # Its health page stays, and by default would listen on every interface.
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=no_dashboard,
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        Client(cluster) as client,
    ):
        us = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [s for process in us for s in sockets_of(process) if s.status == "LISTEN"]
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        yield client


@pytest.mark.slow
def test_on_dask_a_worker_that_is_killed_midway_changes_no_result(client, tmp_path):
    log, victim = tmp_path / "calls", tmp_path / "victim"

    def fatal_once(x):
        with log.open("a") as file:
            file.write(f"{os.getpid()}\n")
        if len(log.read_text().split()) >= 40 and not victim.exists():
            victim.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return float(np.sum((x - 0.3) ** 4))

    spread = outcome(fatal_once, workers=client.get_executor())
    workers = log.read_text().split()
    assert victim.read_text() not in workers[-20:] and len(set(workers) - {str(os.getpid())}) >= 2
    assert str(os.getpid()) not in workers
    assert spread == outcome(lambda x: float(np.sum((x - 0.3) ** 4)))


@pytest.mark.slow
def test_on_dask_equal_points_are_each_evaluated(client):
    def draw(x):
        return np.random.default_rng().random()

    result = minimize(draw, [(1, 1)], noisy=True, max_evals=40, workers=client.get_executor())
    assert len(set(result.func_vals)) == result.nfev > 6


@pytest.mark.slow
def test_on_dask_an_objectives_exception_reaches_the_caller(client):
    with pytest.raises(ZeroDivisionError):
        outcome(lambda x: 1 / 0, workers=client.get_executor())
    with pytest.raises(InputError, match=r"client\.get_executor"):
        outcome(rosen, workers=client)


@pytest.mark.slow
def test_an_executor_with_plain_pickle_takes_a_function_or_a_closure():
    shift = 0.5
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for fun in rosen, lambda x: float(np.sum((x - shift) ** 2)):
            assert outcome(fun, workers=pool) == outcome(fun)


class Simulated(Executor):
    """64 workers whose calls take a second each, on a clock of its own."""

    def __init__(self):
        self.now, self.waiting = 0.0, []

    def submit(self, *task):
        self.waiting.append(future := Future())
        return future

    def work(self):
        while self.waiting:
            self.now += 1
            for future in self.waiting[:64]:
                future.set_result((0.0, 1.0))
            del self.waiting[:64]


def test_the_size_of_an_unknown_executor_is_learnt(monkeypatch):
    executor = Simulated()
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(time, "perf_counter", lambda: executor.now)
    spread, widths = Spread(executor, worker.Bound(rosen, (), ())), []
    for _ in range(20):
        widths.append(spread.width)
        for ticket in range(spread.width):
            spread.submit(ticket, np.zeros(2))
        executor.work()
        assert len(spread.collect(0)) == widths[-1]
    assert widths[0] == 2
    assert 48 <= min(widths[6:]) <= max(widths) <= 128
