"""Measures what one more shard costs, and prints the table of docs/clusters.md.

The same work is cut into 2 shards and into many, and the difference in CPU time is divided by the difference in
shards. CPU time, unlike elapsed time, changes little when the machine has other work. The work is kept small, so
that its own noise does not hide the overhead. Needs the package with its `dask` extra, and a POSIX system.

    python python/benches/shard_overhead.py PATH_OF_THE_COMMAND
"""

import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

from distributed import Client, LocalCluster

import qlaws

FEW, MANY, REPEATS = 2, 128, 5
SYSTEM = """
[parameters]
rho = 0.5
[[class]]
arrival = { dist = "exponential", rate = "rho" }
service = { dist = "exponential", mean = 1 }
"""
RUN = SYSTEM + "[run]\nreplicas = 128\ncustomers = 2000\n"
SWEEP = SYSTEM + "[run]\nreplicas = 20\ncustomers = 200\n[sweep]\nrho = { from = 0.004, to = 0.512, step = 0.004 }\n"
WITH_DATA = RUN.replace('"exponential", mean = 1', '"empirical", file = "times.csv"')
CASES = [
    ("`run`", "run", RUN),
    ("`sweep`", "sweep", SWEEP),
    ("`simulate`, with a file of 10,000 values", "simulate", WITH_DATA),
]


def cpu_of(*arguments: str | Path) -> float:
    """The user and system seconds of one process, from its start to its exit."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*arguments, "--threads", "1"], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def by_command(program: str, command: str, scenario: Path, shards: int) -> list[float]:
    """The seconds of all shards, the seconds of the merge, and the bytes of all parts."""
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, f"{index}.part") for index in range(shards)]
        work = sum(
            cpu_of(program, command, scenario, "--shard", f"{index}/{shards}", "--output", part)
            for index, part in enumerate(parts, 1)
        )
        return [work, cpu_of(program, "merge", *parts, "--format", "csv"), sum(part.stat().st_size for part in parts)]


def by_dask(client: Client, command: str, scenario: Path, shards: int) -> list[float]:
    """The seconds of the workers, and those of this process, which holds the client and the scheduler."""

    def clocks() -> list[float]:
        return [sum(client.run(time.process_time).values()), time.process_time()]

    before = clocks()
    getattr(qlaws, command)(scenario, client=client, shards=shards)
    return [end - start for start, end in zip(before, clocks(), strict=True)]


def for_each_shard(measure: Callable[[int], list[float]]) -> list[float]:
    """The median growth of each measured quantity with one more shard."""
    growths = [
        [(many - few) / (MANY - FEW) for few, many in zip(measure(FEW), measure(MANY), strict=True)]
        for _ in range(REPEATS)
    ]
    return [statistics.median(column) for column in zip(*growths, strict=True)]


def main(program: str) -> None:
    warnings.simplefilter("ignore", qlaws.ResultWarning)
    print("| work | shard's process | `merge` | part | Dask worker | Dask client and scheduler |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        stream, scenario = random.Random(1), Path(folder, "scenario.toml")
        Path(folder, "times.csv").write_text("time\n" + "".join(f"{stream.expovariate(1)}\n" for _ in range(10_000)))
        for label, command, text in CASES:
            scenario.write_text(text)
            shard, merge, size = for_each_shard(partial(by_command, program, command, scenario))
            worker, centre = for_each_shard(partial(by_dask, client, command, scenario))
            cells = [f"{1000 * seconds:.2f} ms" for seconds in (shard, merge, worker, centre)]
            print("|", " | ".join([label, *cells[:2], f"{size / 1000:.1f} kB", *cells[2:]]), "|")


if __name__ == "__main__":
    main(sys.argv[1])
