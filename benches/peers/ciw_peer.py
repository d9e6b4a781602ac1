"""Workloads A, B and D on the PyPI package ciw. Usage: python ciw_peer.py WORKLOAD CUSTOMERS

The workloads are the scenarios in ../workloads. Ciw has no switchover times, hence no C.
"""
import json
import math
import random
import sys
import time
from statistics import fmean

import ciw
from ciw.dists import Distribution, Exponential, Gamma

Row = dict[str, object]

HORIZON = 48
ARRIVALS_PER_REPLICA = 0.8 * HORIZON


def finished_records(network: ciw.Network, customers: int) -> list[ciw.data_record.DataRecord]:
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers, method="Finish")
    return simulation.get_all_records()


def fifo(customers: int) -> Row:
    network = ciw.create_network(
        arrival_distributions=[Exponential(0.9)],
        service_distributions=[Exponential(1.0)],
        number_of_servers=[1],
    )
    records = finished_records(network, customers)
    return {"customers": len(records), "mean_wait": fmean(r.waiting_time for r in records)}


def priority(customers: int) -> Row:
    # Gamma with a whole shape is the Erlang law; Ciw's own Erlang walks a phase-type chain.
    network = ciw.create_network(
        arrival_distributions={"high": [Gamma(2, 1 / (2 * 0.5))], "low": [Gamma(3, 1 / (3 * 0.8))]},
        service_distributions={"high": [Exponential(1.0)], "low": [Exponential(2.0)]},
        priority_classes={"high": 0, "low": 1},
        number_of_servers=[1],
    )
    records = finished_records(network, customers)
    return {
        "customers": len(records),
        "mean_wait": fmean(r.waiting_time for r in records),
        "class_waits": [
            fmean(r.waiting_time for r in records if r.customer_class == name) for name in ("high", "low")
        ],
    }


class SineArrivals(Distribution):
    """Time to the next point of the Poisson process with a sinusoidal rate, by thinning."""

    def sample(self, t: float | None = None, ind: object = None) -> float:
        now = candidate = t or 0.0
        while True:
            candidate += random.expovariate(1.4)
            if 1.4 * random.random() < 0.8 + 0.6 * math.sin(2 * math.pi * candidate / 24):
                return candidate - now


def transient(customers: int) -> Row:
    replicas = max(1, round(customers / ARRIVALS_PER_REPLICA))
    network = ciw.create_network(
        arrival_distributions=[SineArrivals()],
        service_distributions=[Exponential(1.0)],
        number_of_servers=[1],
    )
    totals, arrivals = [0] * HORIZON, 0
    for _ in range(replicas):
        simulation = ciw.Simulation(network, tracker=ciw.trackers.SystemPopulation())
        simulation.simulate_until_max_time(HORIZON)
        arrivals += simulation.nodes[0].number_of_individuals
        history, position = simulation.statetracker.history, 0
        for i in range(HORIZON):
            while position + 1 < len(history) and history[position + 1][0] <= i + 1:
                position += 1
            totals[i] += history[position][1]
    mean_l = [total / replicas for total in totals]
    return {"customers": arrivals, "mean_wait": None, "replicas": replicas, "mean_L": mean_l}


WORKLOADS = {"A": fifo, "B": priority, "D": transient}


def main() -> None:
    if sys.argv[1] not in WORKLOADS:
        sys.exit(f"workloads for this peer: {', '.join(WORKLOADS)}")
    run, customers = WORKLOADS[sys.argv[1]], int(float(sys.argv[2]))
    ciw.seed(1)
    start = time.process_time()
    row = run(customers)
    print(json.dumps({**row, "cpu_seconds": time.process_time() - start}))


if __name__ == "__main__":
    main()
