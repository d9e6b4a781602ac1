"""Shards as Dask tasks. Dask places them, and runs again those of a worker that is lost."""

from __future__ import annotations

import operator
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from distributed import Client

# Several for each thread, so that one slow shard does not hold up the end.
_SHARDS_PER_THREAD = 4
# A cluster that grows on demand has no workers yet when it is asked.
_LEAST_SHARDS = 32
# The most that `--shard I/N` takes.
_MOST_SHARDS = 100_000
# Dask takes tasks with one key for the same task, so the keys of each call have a random part.
_KEY_BYTES = 8


def spread(
    client: Client, command: str, source: str | Path, options: Mapping[str, object], shards: int | None
) -> _native.Table:
    """Do a command's work on the client's workers, and merge their parts here."""
    wanted = _wanted_shards(client, shards)
    packed, pieces_of_work = _native.pack(command, source, options)
    count = min(wanted, pieces_of_work, _MOST_SHARDS)
    # A worker runs a task on each of its threads, so more threads in a task would crowd its cores.
    settings = {**options, "threads": options.get("threads") or 1, "progress": None}

    job = os.urandom(_KEY_BYTES).hex()
    # The scenario is a task and not scattered data, which Dask cannot make again if its worker is lost.
    scenario = client.submit(str, packed, key=f"qlaws-scenario-{job}")
    parts = client.map(
        _shard,
        range(1, count + 1),
        key=[(f"qlaws-shard-{job}", index) for index in range(count)],
        count=count,
        command=command,
        packed=scenario,
        settings=settings,
        version=_native.VERSION,
    )

    try:
        if callable(listener := options.get("progress")):
            from distributed import as_completed

            for done, _ in enumerate(as_completed(parts, loop=client.loop), start=1):
                listener("shards", done / count)
        texts = client.gather(parts)
    finally:
        # A notebook keeps the last traceback, and with it futures that would otherwise go on running.
        client.cancel([scenario, *parts])
    return _native.merge(texts)


def _wanted_shards(client: Client, shards: int | None) -> int:
    if shards is None:
        worker_threads: int = sum(client.nthreads().values())
        return max(_LEAST_SHARDS, _SHARDS_PER_THREAD * worker_threads)
    if operator.index(shards) < 1:
        raise _native.Error(f"`shards` is {shards}; give a number from 1 up")
    return shards


def _shard(index: int, *, count: int, command: str, packed: str, settings: Mapping[str, object], version: str) -> str:
    """Do one shard, on a worker."""
    if version != _native.VERSION:
        raise _native.Error(f"a worker has qlaws {_native.VERSION} and the client {version}; install the same on both")
    return _native.shard(command, packed, f"{index}/{count}", settings)
