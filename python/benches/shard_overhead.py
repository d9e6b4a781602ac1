"""Measures what one more shard costs, and prints the table of docs/guides/clusters.md.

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
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from distributed import Client, LocalCluster

import qlaws

FEW_SHARDS = 2
MANY_SHARDS = 128
REPEATS = 5
VALUES_IN_FILE = 10_000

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


@dataclass(frozen=True)
class Case:
    label: str
    command: str
    scenario: str


CASES = [
    Case("`run`", "run", RUN),
    Case("`sweep`", "sweep", SWEEP),
    Case(f"`simulate`, with a file of {VALUES_IN_FILE:,} values", "simulate", WITH_DATA),
]

# Seconds or bytes, by what they are of.
Costs = dict[str, float]


def cpu_of(*arguments: str | Path) -> float:
    """The user and system seconds of one process, from its start to its exit."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*arguments, "--threads", "1"], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def by_command(program: str, command: str, scenario: Path, shards: int) -> Costs:
    """The seconds of all shards, the seconds of the merge, and the bytes of all parts."""
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder, f"{index}.part") for index in range(shards)]
        seconds = 0.0
        for index, part in enumerate(parts, 1):
            seconds += cpu_of(program, command, scenario, "--shard", f"{index}/{shards}", "--output", part)
        return {
            "shards": seconds,
            "merge": cpu_of(program, "merge", *parts, "--format", "csv"),
            "bytes": sum(part.stat().st_size for part in parts),
        }


def by_dask(client: Client, command: str, scenario: Path, shards: int) -> Costs:
    """The seconds of the workers, and those of this process, which holds the client and the scheduler."""

    def clocks() -> Costs:
        return {"workers": sum(client.run(time.process_time).values()), "client": time.process_time()}

    before = clocks()
    getattr(qlaws, command)(scenario, client=client, shards=shards)
    after = clocks()
    return {name: after[name] - before[name] for name in before}


def for_each_shard(measure: Callable[[int], Costs]) -> Costs:
    """The median growth of each cost with one more shard."""
    growths = []
    for _ in range(REPEATS):
        few = measure(FEW_SHARDS)
        many = measure(MANY_SHARDS)
        growths.append({name: (many[name] - few[name]) / (MANY_SHARDS - FEW_SHARDS) for name in few})
    return {name: statistics.median(growth[name] for growth in growths) for name in growths[0]}


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.2f} ms"


def table_line(case: Case, program: str, client: Client, folder: Path) -> str:
    scenario = folder / "scenario.toml"
    scenario.write_text(case.scenario)
    of_command = for_each_shard(partial(by_command, program, case.command, scenario))
    of_dask = for_each_shard(partial(by_dask, client, case.command, scenario))
    cells = [
        case.label,
        milliseconds(of_command["shards"]),
        milliseconds(of_command["merge"]),
        f"{of_command['bytes'] / 1000:.1f} kB",
        milliseconds(of_dask["workers"]),
        milliseconds(of_dask["client"]),
    ]
    return f"| {' | '.join(cells)} |"


def write_service_times(path: Path) -> None:
    stream = random.Random(1)
    lines = [f"{stream.expovariate(1)}\n" for _ in range(VALUES_IN_FILE)]
    path.write_text("time\n" + "".join(lines))


def main(program: str) -> None:
    warnings.simplefilter("ignore", qlaws.ResultWarning)
    print("| work | shard's process | `merge` | part | Dask worker | Dask client and scheduler |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        write_service_times(Path(folder, "times.csv"))
        for case in CASES:
            print(table_line(case, program, client, Path(folder)))


if __name__ == "__main__":
    main(sys.argv[1])
