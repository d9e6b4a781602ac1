"""Times qlaws and its peers in turn, one thread each, and prints processor time for each customer."""

import json
import resource
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
ROUNDS = 3
CUSTOMERS = {"A": 40e6, "B": 40e6, "C": 40e6, "D": 38.4e6, "E": 16e6, "F": 16e6, "G": 4e6}
# Each peer serves enough customers for a second or two.
PEERS = {"cimba": 4_000_000, "simpy": 400_000, "ciw": 60_000}
# Ciw has no switchovers, and E to G are written for Cimba alone.
LACKING = {("ciw", "C")} | {(peer, workload) for peer in ["simpy", "ciw"] for workload in "EFG"}


def output(*call: object) -> Any:
    return json.loads(subprocess.run([str(word) for word in call], check=True, stdout=subprocess.PIPE).stdout)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def own_nanoseconds(binary: str, workload: str) -> float:
    start = children_seconds()
    output(binary, "simulate", FOLDER / "workloads" / f"{workload}.toml", "--threads=1", "--format=json", "--quiet")
    return 1e9 * (children_seconds() - start) / CUSTOMERS[workload]


def peer_nanoseconds(peer: str, workload: str) -> float:
    row = output(sys.executable, FOLDER / "peers" / f"{peer}_peer.py", workload, PEERS[peer])
    return float(1e9 * row["cpu_seconds"] / row["customers"])


def line(binary: str, workload: str) -> str:
    peers = [peer for peer in PEERS if (peer, workload) not in LACKING]
    times: dict[str, list[float]] = {name: [] for name in ["qlaws", *peers]}
    for _ in range(ROUNDS):
        times["qlaws"].append(own_nanoseconds(binary, workload))
        for peer in peers:
            times[peer].append(peer_nanoseconds(peer, workload))
    median = {name: statistics.median(values) for name, values in times.items()}
    own = median["qlaws"]
    cells = [f"{median[peer]:,.0f} ({median[peer] / own:,.1f}×)" if peer in peers else "–" for peer in PEERS]
    return f"| {workload} | {own:.1f} | {' | '.join(cells)} |"


def main() -> None:
    print("| ns a customer | qlaws | Cimba | SimPy | Ciw |\n| --- | ---: | ---: | ---: | ---: |")
    for workload in CUSTOMERS:
        print(line(sys.argv[1], workload), flush=True)
    solved = output(sys.executable, FOLDER / "peers" / "phph_peer.py")
    print(f"\nphph, E4/E3/1: mean wait {solved['mean_wait']:.6f} in {1e3 * solved['seconds']:.1f} ms")


if __name__ == "__main__":
    main()
