"""The commands that give results."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack, cast

from . import _native
from ._dask import spread
from ._inputs import Scenario, Time, source_of, time_text
from ._kendall import Queue, source_in_notation
from ._progress import Listener, listening
from ._results import Results, warn
from ._wishes import View, as_json

if TYPE_CHECKING:
    from distributed import Client


_FILTERS = ("metric", "stat", "at")


class Options(Queue, total=False):
    """The keyword arguments that stand above a scenario's own settings. `None` is the same as leaving one out."""

    seed: int | None
    """The seed of all random streams."""
    replicas: int | None
    """The number of independent replicas."""
    customers: int | None
    """The customers measured in each steady-state replica."""
    precision: float | None
    """Run until the intervals of the mean waits are within this share of their values, such as 0.01."""
    budget: int | None
    """The most customers in all that a run to a precision may take."""
    parameters: Mapping[str, float | str] | None
    """Other values for the scenario's parameters, as `--set` gives them."""
    force_laws: bool | None
    """Apply laws even where their assumptions fail, marked as approximations."""
    controls: bool | None
    """Whether control variates sharpen the estimates where they can. By default they do."""
    threads: int | None
    """By default one for each core, or one for each shard on Dask. It changes no digit."""
    progress: bool | Listener | None
    """Show how far the work is on standard error, or call this with a stage and the share of it that is done."""
    metric: str | None
    """Work out this metric too, and show only its rows. `rows` and `to_pandas()` still hold all."""
    stat: str | None
    """The same for a statistic, such as `quantile`."""
    at: Time | None
    """The probability, count or time of that statistic."""


def run(
    scenario: Scenario, *, client: Client | None = None, shards: int | None = None, **options: Unpack[Options]
) -> Results:
    """Simulate a system, solve it with every law that applies, and compare the two.

    Args:
        scenario: A path, TOML or JSON text, a dict of the same shape, what `fit` gave, or a queue such as `"M/M/3"`.
        client: A Dask client whose workers share the replicas. It changes no digit.
        shards: How many tasks the client gets; by default four for each worker thread, and at least 32.
        **options: `seed`, `replicas`, `customers`, `precision`, `parameters` and the rest of `Options`.

    Raises:
        Error: The scenario, one of its files or an option is wrong.
        UnstableError: The system has no steady state.
    """
    return _execute("run", scenario, options, client, shards)


def simulate(
    scenario: Scenario, *, client: Client | None = None, shards: int | None = None, **options: Unpack[Options]
) -> Results:
    """Give the simulated rows only. The arguments are those of `run`."""
    return _execute("simulate", scenario, options, client, shards)


def solve(scenario: Scenario, **options: Unpack[Options]) -> Results:
    """Give the analytic rows only. The scenario and the options are as for `run`."""
    return _execute("solve", scenario, options)


def sweep(
    scenario: Scenario,
    *,
    only: Literal["simulate", "solve"] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Client | None = None,
    shards: int | None = None,
    **options: Unpack[Options],
) -> Results:
    """Do what `run` does at every point of the scenario's `[sweep]`.

    A point that is unstable or invalid gives a warning and no rows. The other arguments are those of `run`, and a
    client's workers share the points.

    Args:
        only: Do this half of the work.
        checkpoint: A file that keeps the finished points, so that the same call goes on after an interruption. It is
            removed at the end.
    """
    if only not in (None, "simulate", "solve"):
        raise _native.Error(f"`only` is {only!r}; give 'simulate' or 'solve'")
    if checkpoint is not None and client is not None:
        raise _native.Error("a sweep on a Dask `client` keeps no `checkpoint`; leave one of the two out")
    command = "sweep" if only is None else f"sweep {only}"
    return _execute(command, scenario, options, client, shards, None if checkpoint is None else Path(checkpoint))


def optimize(scenario: Scenario, **options: Unpack[Options]) -> Results:
    """Find the non-preemptive priority policy of least total `cost`, and simulate it beside FIFO.

    The scenario and the options are as for `run`. The rows' `case` is `optimal` or `fifo`.
    """
    return _execute("optimize", scenario, options)


def staff(
    scenario: Scenario, targets: str | Sequence[str], *, interval: Time | None = None, **options: Unpack[Options]
) -> Results:
    """Find the fewest servers that meet all targets. The plan is in the result's `staffing`.

    Args:
        scenario: As for `run`. Its `servers` is passed over.
        targets: One or several, such as `"service_level(0.33) >= 0.8"` or `"abandoned <= 0.05"`.
        interval: With `times`, the length of the intervals that each get their own number of servers, such as `"1h"`.
        **options: As for `run`.

    Raises:
        Error: The scenario is wrong, or a target cannot be read or cannot be met.
    """
    listed = [targets] if isinstance(targets, str) else list(targets)
    source = _source("staff", scenario, options)
    with listening(options.get("progress")) as listener:
        length = None if interval is None else time_text(interval)
        results = Results(_native.staff(source, listed, length, _settings(options, listener)), _view(options))
    warn(results.warnings, depth=1)
    return results


def reproduce(*names: str, **options: Unpack[Options]) -> Results:
    """Simulate and solve the papers' tables and figures afresh.

    Args:
        *names: Such as `table2` or `figure7`, or the groups `tables` (the default), `figures` and `all`.
        **options: As for `run`.
    """
    source_in_notation("", options, None)
    with listening(options.get("progress")) as listener:
        results = Results(_native.reproduce(names, _settings(options, listener)), _view(options))
    warn(results.warnings, depth=1)
    return results


def shard(
    command: Literal["run", "simulate", "sweep"], scenario: Scenario, share: str, **options: Unpack[Options]
) -> str:
    """Do one `share` of a command's work, such as `"2/8"`, and give the text of a part for `merge`."""
    with listening(options.get("progress")) as listener:
        settings = _settings(options, listener)
        packed, _ = _native.pack(command, _source(command, scenario, options), settings)
        return _native.shard(command, packed, share, settings)


def merge(parts: Iterable[str | os.PathLike[str]]) -> Results:
    """Join the parts that `shard` or `--shard` gave: their texts, or the paths of their files."""
    results = Results(_native.merge([_text_of(part) for part in parts]))
    warn(results.warnings, depth=1)
    return results


def load(saved: str | os.PathLike[str]) -> Results:
    """Read results that were saved as JSON, from their file or their text."""
    return Results(_native.Table(_text_of(saved)))


def _text_of(saved: str | os.PathLike[str]) -> str:
    if isinstance(saved, str) and "\n" in saved:
        return saved
    try:
        return Path(saved).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as cause:
        raise _native.Error(f"cannot read {saved}: {cause}") from cause


def _source(command: str, scenario: Scenario, options: Options) -> str | Path:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{name}'")
    return source_in_notation(scenario if isinstance(scenario, str) else "", options, command) or source_of(scenario)


def _view(options: Options) -> View:
    return cast(View, {name: value for name, value in options.items() if name in _FILTERS and value is not None})


def _settings(options: Options, listener: Listener | None) -> dict[str, object]:
    own = {name: value for name, value in options.items() if name not in {*Queue.__annotations__, *_FILTERS}}
    return {**own, "wish": as_json(_view(options)), "progress": listener}


def _execute(
    command: str,
    scenario: Scenario,
    options: Options,
    client: Client | None = None,
    shards: int | None = None,
    checkpoint: Path | None = None,
) -> Results:
    if client is None and shards is not None:
        raise _native.Error("`shards` is the number of tasks for a Dask client; give `client` too, or leave it out")

    source = _source(command, scenario, options)
    with listening(options.get("progress")) as listener:
        settings = _settings(options, listener)
        if client is not None:
            table = spread(client, command, source, settings, shards)
        elif command.startswith("sweep"):
            table = _native.sweep(command, source, checkpoint, settings)
        else:
            table = _native.execute(command, source, settings)

    results = Results(table, _view(options))
    warn(results.warnings, depth=2)
    return results
