"""Workloads A-D on the PyPI package simpy. Usage: python simpy_peer.py WORKLOAD CUSTOMERS

The workloads are the scenarios in ../workloads. The models use long-lived source and
server processes joined by a store, not a process per customer.
"""
import json
import math
import random
import sys
import time
from collections import deque
from collections.abc import Generator
from typing import Any

import simpy

Row = dict[str, object]
Process = Generator[simpy.Event, Any, Any]

HORIZON = 48
ARRIVALS_PER_REPLICA = 0.8 * HORIZON
QUEUES = 10
rng = random.Random(1)
expo = rng.expovariate


def erlang(k: int, rate: float) -> float:
    return -math.log(math.prod([1.0 - rng.random() for _ in range(k)])) / (k * rate)


def fifo(customers: int) -> Row:
    env = simpy.Environment()
    line = simpy.Store(env)

    def source() -> Process:
        while True:
            yield env.timeout(expo(0.9))
            line.put(env.now)

    def server() -> Process:
        waited = 0.0
        for _ in range(customers):
            arrived = yield line.get()
            waited += env.now - arrived
            yield env.timeout(expo(1.0))
        return {"customers": customers, "mean_wait": waited / customers}

    env.process(source())
    return env.run(env.process(server()))


def priority(customers: int) -> Row:
    env = simpy.Environment()
    line = simpy.PriorityStore(env)

    def source(rank: int, k: int, rate: float) -> Process:
        while True:
            yield env.timeout(erlang(k, rate))
            line.put((rank, env.now))

    def server() -> Process:
        waited, served = [0.0, 0.0], [0, 0]
        for _ in range(customers):
            rank, arrived = yield line.get()
            waited[rank] += env.now - arrived
            served[rank] += 1
            yield env.timeout(expo(2.0 if rank else 1.0))
        return {
            "customers": customers,
            "mean_wait": sum(waited) / customers,
            "class_waits": [w / n for w, n in zip(waited, served, strict=True)],
        }

    env.process(source(0, 2, 0.5))
    env.process(source(1, 3, 0.8))
    return env.run(env.process(server()))


def polling(customers: int) -> Row:
    env = simpy.Environment()
    lines: list[deque[float]] = [deque() for _ in range(QUEUES)]

    def source(line: deque[float]) -> Process:
        while True:
            yield env.timeout(erlang(2, 0.075))
            line.append(env.now)

    def server() -> Process:
        waited, served = 0.0, 0
        while served < customers:
            for line in lines:
                yield env.timeout(2.0)
                while line:
                    waited += env.now - line.popleft()
                    served += 1
                    yield env.timeout(expo(1.0))
        return {"customers": served, "mean_wait": waited / served}

    for line in lines:
        env.process(source(line))
    return env.run(env.process(server()))


def replica(totals: list[int]) -> int:
    """Adds L(1) ... L(HORIZON) to totals and returns the number of arrivals."""
    env = simpy.Environment()
    line = simpy.Store(env)
    arrivals = departures = 0

    def source() -> Process:
        nonlocal arrivals
        t = 0.0
        while True:
            t += expo(1.4)
            if 1.4 * rng.random() < 0.8 + 0.6 * math.sin(2 * math.pi * t / 24):
                yield env.timeout(t - env.now)
                arrivals += 1
                line.put(t)

    def server() -> Process:
        nonlocal departures
        while True:
            yield line.get()
            yield env.timeout(expo(1.0))
            departures += 1

    def observer() -> Process:
        for i in range(HORIZON):
            yield env.timeout(1.0)
            totals[i] += arrivals - departures

    env.process(source())
    env.process(server())
    env.run(env.process(observer()))
    return arrivals


def transient(customers: int) -> Row:
    replicas = max(1, round(customers / ARRIVALS_PER_REPLICA))
    totals = [0] * HORIZON
    arrivals = sum(replica(totals) for _ in range(replicas))
    mean_l = [total / replicas for total in totals]
    return {"customers": arrivals, "mean_wait": None, "replicas": replicas, "mean_L": mean_l}


WORKLOADS = {"A": fifo, "B": priority, "C": polling, "D": transient}


def main() -> None:
    run, customers = WORKLOADS[sys.argv[1]], int(float(sys.argv[2]))
    start = time.process_time()
    row = run(customers)
    print(json.dumps({**row, "cpu_seconds": time.process_time() - start}))


if __name__ == "__main__":
    main()
