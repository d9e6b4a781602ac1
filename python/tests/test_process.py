"""How long work shares the process: with other threads, with signals and with forked children."""

import multiprocessing
import signal
import subprocess
import sys
import threading
import time

import pytest
from conftest import COMMAND, MM1, write

import qlaws

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and fork")


@posix
def test_other_threads_run_and_ctrl_c_stops_the_work():
    # Hours of work. The timer's thread can send the signal only if the GIL is free.
    timer = threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.monotonic()
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        qlaws.simulate(MM1, customers=10**10)
    signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - start < 5

    # Once the work has wound down, the process is idle, and can work again.
    time.sleep(1)
    used = time.process_time()
    time.sleep(0.5)
    assert time.process_time() - used < 0.02
    assert qlaws.solve(MM1).value("W") == pytest.approx(1)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_without_a_traceback(number):
    path = write("sweep.toml", MM1 + "[sweep]\nrho = [0.25, 0.5]\n")
    arguments = [COMMAND, "sweep", path, "--customers", "1e10", "--output", "rows.csv"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        try:
            while process.poll() is None and not path.with_name("rows.csv.progress").exists():
                time.sleep(0.05)
            process.send_signal(number)
            message = process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert message.startswith("error: interrupted")


@posix
def test_a_forked_child_can_work_after_its_parent_has():
    expected = qlaws.run(MM1).rows
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(qlaws.run, [MM1]).get(timeout=60).rows == expected
