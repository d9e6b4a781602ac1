"""Workloads A-G on the PyPI package cimba. Usage: python cimba_peer.py WORKLOAD CUSTOMERS

The workloads are the scenarios in ../workloads.
"""
import json
import math
import sys
import time
from collections.abc import Callable

import cimba as cb
import numpy as np
from cimba import random as rnd

Row = dict[str, object]

HORIZON = 48
ARRIVALS_PER_REPLICA = 0.8 * HORIZON
SPACING = 500.0
QUEUES = 10
# More low customers than this are never present at once.
PLACES = 1 << 12
DISPLACED = -2
# The spread of the logarithm of a lognormal law whose scv is 1.
LOG_SPREAD = math.sqrt(math.log(2))
NODES = 5
MEAN_SERVICES = (0.64, 1.0, 0.8, 1.1, 0.72)
LIKELIER = (1, 3, 4, 4, NODES)
CHANCES_OF_LIKELIER = (0.6, 0.6, 0.6, 0.9, 0.8)
OTHER = (2, 2, 3, 1, 0)


class Fifo(cb.Model):
    target: cb.Param[int] = 1
    line: cb.Store[float]
    served: cb.Output[float]
    waited: cb.Output[float]

    @cb.process
    def source(self) -> None:
        while True:
            cb.hold(rnd.exponential(1 / 0.9))
            self.line.put(cb.now())

    @cb.process
    def server(self) -> None:
        waited = 0.0
        for _ in range(self.target):
            arrived = self.line.get()
            waited += cb.now() - arrived
            cb.hold(rnd.exponential(1.0))
        self.served = self.target
        self.waited = waited
        cb.end_trial()


class Priority(cb.Model):
    """One priority store; the low class is marked by a negated arrival time."""

    target: cb.Param[int] = 1
    line: cb.PriorityStore[float]
    served: cb.Output[float]
    waited: cb.Output[float]
    served_high: cb.Output[float]
    waited_high: cb.Output[float]

    # random.erlang takes the mean of one stage.
    @cb.process
    def high(self) -> None:
        while True:
            cb.hold(rnd.erlang(2, 1 / (2 * 0.5)))
            self.line.put(cb.now(), 1)

    @cb.process
    def low(self) -> None:
        while True:
            cb.hold(rnd.erlang(3, 1 / (3 * 0.8)))
            self.line.put(-cb.now(), 0)

    @cb.process
    def server(self) -> None:
        waited = waited_high = served_high = 0.0
        for _ in range(self.target):
            stamp = self.line.get()
            wait = cb.now() - abs(stamp)
            waited += wait
            if stamp > 0:
                served_high += 1
                waited_high += wait
            cb.hold(rnd.exponential(1.0 if stamp > 0 else 0.5))
        self.served = self.target
        self.waited = waited
        self.served_high = served_high
        self.waited_high = waited_high
        cb.end_trial()


class Stop(cb.Model):
    line: cb.Store[float]
    waiting: int = 0  # Store[float].length() does not compile in cimba 0.9.5

    @cb.process
    def source(self) -> None:
        while True:
            cb.hold(rnd.erlang(2, 1 / (2 * 0.075)))
            self.waiting += 1
            self.line.put(cb.now())


class Polling(cb.Model):
    target: cb.Param[int] = 1
    stops: list[Stop]
    served: cb.Output[float]
    waited: cb.Output[float]

    def __init__(self) -> None:
        self.stops = [Stop() for _ in range(QUEUES)]

    @cb.process
    def server(self) -> None:
        served = 0
        waited = 0.0
        position = 0
        while served < self.target:
            cb.hold(2.0)
            stop = self.stops[position]
            while stop.waiting > 0:
                stop.waiting -= 1
                arrived = stop.line.get()
                waited += cb.now() - arrived
                served += 1
                cb.hold(rnd.exponential(1.0))
            position = (position + 1) % QUEUES
        self.served = served
        self.waited = waited
        cb.end_trial()


class GridPoint(cb.Model):
    """Arrays cannot be results, so each point of the time grid is a child model."""

    total: cb.Output[float]


class Transient(cb.Model):
    """Runs `replicas` replicas back to back, SPACING apart so that the queue drains between them."""

    replicas: cb.Param[int] = 1
    line: cb.Store[float]
    grid: list[GridPoint]
    present: int = 0
    served: cb.Output[float]

    def __init__(self) -> None:
        self.grid = [GridPoint() for _ in range(HORIZON)]

    @cb.process
    def source(self) -> None:
        self.served = 0.0
        for replica in range(self.replicas):
            t = rnd.exponential(1 / 1.4)
            while t < HORIZON:
                if rnd.uniform(0.0, 1.4) < 0.8 + 0.6 * math.sin(2 * math.pi * t / 24):
                    cb.hold(max(0.0, replica * SPACING + t - cb.now()))
                    self.present += 1
                    self.served += 1
                    self.line.put(t)
                t += rnd.exponential(1 / 1.4)

    @cb.process
    def server(self) -> None:
        while True:
            self.line.get()
            cb.hold(rnd.exponential(1.0))
            self.present -= 1

    @cb.process
    def observer(self) -> None:
        for i in range(HORIZON):
            self.grid[i].total = 0.0
        for replica in range(self.replicas):
            for i in range(HORIZON):
                cb.hold(replica * SPACING + i + 1 - cb.now())
                self.grid[i].total += self.present
        cb.end_trial()


class Preemptive(cb.Model):
    """The line holds a high customer as its negated arrival time, and a low one as its number of arrival."""

    target: cb.Param[int] = 1
    line: cb.PriorityStore[float]
    low_arrived: cb.Array[float] = cb.Array(PLACES)
    low_work: cb.Array[float] = cb.Array(PLACES)
    # By server: its process, and the number of the low customer that it serves, or 0.
    processes: cb.Array[int] = cb.Array(2)
    serving_low: cb.Array[int] = cb.Array(2)
    servers: int = 0
    present: int = 0
    done: int = 0
    total_sojourn: float = 0.0
    served: cb.Output[float]
    stayed: cb.Output[float]

    @cb.process
    def high(self) -> None:
        while True:
            cb.hold(rnd.exponential(1 / 0.85))
            self.line.put(-cb.now(), 0)
            self.present += 1
            latest = 0 if self.serving_low[0] >= self.serving_low[1] else 1
            if self.present > self.servers and self.serving_low[latest] != 0:
                cb.Process(self.processes[latest]).interrupt(DISPLACED, 0)

    @cb.process
    def low(self) -> None:
        number = 0
        while True:
            cb.hold(rnd.exponential(1 / 0.85))
            number += 1
            self.low_arrived[number % PLACES] = cb.now()
            self.low_work[number % PLACES] = rnd.exponential(1.0)
            self.line.put(float(number), -number)
            self.present += 1

    @cb.process(copies=2)
    def server(self) -> None:
        server = self.servers
        self.servers += 1
        self.processes[server] = cb.this_process().pointer
        while self.done < self.target:
            entry = self.line.get()
            if entry > 0:
                number = int(entry)
                place = number % PLACES
                due = cb.now() + self.low_work[place]
                self.serving_low[server] = number
                was_displaced = cb.hold(self.low_work[place]) != 0
                self.serving_low[server] = 0
                if was_displaced:
                    self.low_work[place] = max(due - cb.now(), 0.0)
                    self.line.put(entry, -number)
                    continue
                arrived = self.low_arrived[place]
            else:
                arrived = -entry
                cb.hold(rnd.exponential(1.0))
            self.total_sojourn += cb.now() - arrived
            self.present -= 1
            self.done += 1
        self.served = self.done
        self.stayed = self.total_sojourn
        cb.end_trial()


class Impatient(cb.Model):
    """A customer who has given up is dropped when its turn comes, which needs no timer."""

    target: cb.Param[int] = 1
    line: cb.Store[float]
    done: int = 0
    total_wait: float = 0.0
    served: cb.Output[float]
    waited: cb.Output[float]

    @cb.process
    def source(self) -> None:
        while True:
            cb.hold(rnd.exponential(1 / 51))
            self.line.put(cb.now())

    @cb.process(copies=50)
    def server(self) -> None:
        while self.done < self.target:
            arrived = self.line.get()
            offered_wait = cb.now() - arrived
            patience = rnd.exponential(2.0)
            self.done += 1
            self.total_wait += min(offered_wait, patience)
            if offered_wait <= patience:
                cb.hold(rnd.lognormal(-LOG_SPREAD * LOG_SPREAD / 2, LOG_SPREAD))
        self.served = self.done
        self.waited = self.total_wait
        cb.end_trial()


class Node(cb.Model):
    """One server, whose line holds the times at which its customers entered the network."""

    line: cb.Store[float]


class Network(cb.Model):
    """Each station sends a customer to its likelier next one, or else to the other; NODES stands for the exit."""

    target: cb.Param[int] = 1
    nodes: list[Node]
    servers: int = 0
    done: int = 0
    total_sojourn: float = 0.0
    served: cb.Output[float]
    stayed: cb.Output[float]

    def __init__(self) -> None:
        self.nodes = [Node() for _ in range(NODES)]

    @cb.process
    def source(self) -> None:
        while True:
            cb.hold(rnd.exponential(1 / 0.9))
            self.nodes[0].line.put(cb.now())

    @cb.process(copies=NODES)
    def server(self) -> None:
        own = self.servers
        self.servers += 1
        while self.done < self.target:
            entered = self.nodes[own].line.get()
            cb.hold(rnd.exponential(MEAN_SERVICES[own]))
            following = LIKELIER[own] if rnd.uniform(0.0, 1.0) < CHANCES_OF_LIKELIER[own] else OTHER[own]
            if following < NODES:
                self.nodes[following].line.put(entered)
            else:
                self.total_sojourn += cb.now() - entered
                self.done += 1
        self.served = self.done
        self.stayed = self.total_sojourn
        cb.end_trial()


def simulate(model: cb.Model) -> cb.Results:
    experiment = cb.Experiment(model, replications=1, seed=1)
    return experiment.run(workers=1, on_failure="raise")


def steady(kind: type[cb.Model], customers: int) -> Row:
    model = kind()
    model.target = customers
    out = simulate(model)[model]
    served, waited = out.served[0, 0], out.waited[0, 0]
    row: Row = {"customers": int(served), "mean_wait": waited / served}
    if kind is Priority:
        n, w = out.served_high[0, 0], out.waited_high[0, 0]
        row["class_waits"] = [w / n, (waited - w) / (served - n)]
    return row


def sojourns(kind: type[cb.Model], customers: int) -> Row:
    model = kind()
    model.target = customers
    out = simulate(model)[model]
    served = out.served[0, 0]
    return {"customers": int(served), "mean_wait": None, "mean_sojourn": out.stayed[0, 0] / served}


def transient(customers: int) -> Row:
    replicas = max(1, round(customers / ARRIVALS_PER_REPLICA))
    model = Transient()
    model.replicas = replicas
    results = simulate(model)
    return {
        "customers": int(np.sum(results[model].served.values)),
        "mean_wait": None,
        "replicas": replicas,
        "mean_L": [np.sum(results[point].total.values) / replicas for point in model.grid],
    }


WORKLOADS: dict[str, Callable[[int], Row]] = {
    "A": lambda n: steady(Fifo, n),
    "B": lambda n: steady(Priority, n),
    "C": lambda n: steady(Polling, n),
    "D": transient,
    "E": lambda n: sojourns(Preemptive, n),
    "F": lambda n: steady(Impatient, n),
    "G": lambda n: sojourns(Network, n),
}


def main() -> None:
    run, customers = WORKLOADS[sys.argv[1]], int(float(sys.argv[2]))
    run(100)  # compiles the model, outside the timed part
    start = time.process_time()
    row = run(customers)
    print(json.dumps({**row, "cpu_seconds": time.process_time() - start}))


if __name__ == "__main__":
    main()
