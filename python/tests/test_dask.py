"""A real cluster of two worker processes on loopback."""

import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import MM1, command_rows, write
from distributed import Client, LocalCluster

import qlaws

SWEEP = MM1 + "[sweep]\nrho = { from = 0.05, to = 0.8, step = 0.05 }\n"
PATIENCE_SECONDS = 60

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        yield client


def workers_with_shards(client, *states):
    """The workers that have a shard in each of these states: `executing`, or `memory` once it is finished."""

    def states_of_shards(dask_worker):
        return {task.state for key, task in dask_worker.state.tasks.items() if "qlaws-shard" in str(key)}

    return [worker for worker, own in client.run(states_of_shards).items() if own.issuperset(states)]


def until(condition):
    """Waits for the condition to give something true, and gives that."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return outcome


@pytest.mark.parametrize("shards", [None, 1, 3, 1000])
@pytest.mark.parametrize("name", ["run", "simulate", "sweep"])
def test_rows_are_those_of_the_command(client, name, shards):
    path = write("scenario.toml", SWEEP if name == "sweep" else MM1)
    results = getattr(qlaws, name)(path, client=client, shards=shards, seed=5)
    assert results.rows == command_rows(name, path, "--seed", 5)


def test_options_reach_the_workers(client):
    path = write("mm1.toml", MM1)
    results = qlaws.run(path, client=client, parameters={"rho": 0.25}, threads=2)
    assert results.rows == command_rows("run", path, "--set", "rho=0.25")


@pytest.mark.parametrize("name", ["run", "sweep"])
def test_files_travel_with_the_scenario(client, name):
    write("study/times.csv", "time\n0.25\n0.5\n2\n")
    text = (SWEEP if name == "sweep" else MM1).replace('"exponential", mean = 1', '"empirical", file = "times.csv"')
    path = write("study/scenario.toml", text)
    # The path is relative, and the workers started in another folder.
    assert not any(client.run(os.path.exists, str(path)).values())
    assert getattr(qlaws, name)(path, client=client).rows == command_rows(name, path)


def test_precision_works_for_each_point_and_is_refused_for_one_run(client):
    path = write("sweep.toml", SWEEP)
    assert qlaws.sweep(path, client=client, precision=0.05).rows == command_rows("sweep", path, "--precision", 0.05)
    with pytest.raises(qlaws.Error, match="cannot be sharded"):
        qlaws.run(MM1, client=client, precision=0.05)


def test_bad_input_is_refused_as_it_is_without_a_client(client):
    with pytest.raises(qlaws.UnstableError):
        qlaws.run(MM1, client=client, parameters={"rho": 2})
    for name in ["replicas", "shards"]:
        with pytest.raises(qlaws.Error, match=name):
            qlaws.run(MM1, client=client, **{name: 0})


@posix
def test_ctrl_c_withdraws_the_waiting_shards(client):
    def interrupt(thread):
        until(lambda: workers_with_shards(client, "executing"))
        signal.pthread_kill(thread, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, args=[threading.get_ident()]).start()
    # Holding the traceback holds the futures, as a notebook does.
    with pytest.raises(KeyboardInterrupt) as _held:
        qlaws.sweep(SWEEP, client=client, customers=200_000)
    signal.signal(signal.SIGINT, previous)
    assert until(lambda: client.run_on_scheduler(lambda dask_scheduler: not dask_scheduler.tasks))


@posix
def test_a_worker_killed_midway_changes_no_row(client):
    path = write("sweep.toml", SWEEP)
    processes = client.run(os.getpid)
    assert len(set(processes.values()) - {os.getpid()}) == 2
    with ThreadPoolExecutor(1) as background:
        work = background.submit(qlaws.sweep, path, client=client, customers=100_000)
        # The victim takes with it both a finished part and a shard that is under way.
        victim = until(lambda: workers_with_shards(client, "memory", "executing"))[0]
        os.kill(processes[victim], signal.SIGKILL)
        assert not work.done()
        rows = work.result(timeout=300).rows
    assert victim not in client.nthreads()
    assert rows == command_rows("sweep", path, "--customers", 100_000)
