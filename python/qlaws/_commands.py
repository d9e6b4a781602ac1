"""The commands that give results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypedDict, Unpack

from . import _native
from ._dask import spread
from ._inputs import Scenario, Time, source_of, time_text
from ._results import Results, warn

if TYPE_CHECKING:
    from distributed import Client


class Options(TypedDict, total=False):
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


def run(
    scenario: Scenario, *, client: Client | None = None, shards: int | None = None, **options: Unpack[Options]
) -> Results:
    """Simulate a system, solve it with every law that applies, and compare the two.

    Args:
        scenario: A path, TOML or JSON text, a dict of the same shape, or what `fit` gave.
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
    scenario: Scenario, *, client: Client | None = None, shards: int | None = None, **options: Unpack[Options]
) -> Results:
    """Do what `run` does at every point of the scenario's `[sweep]`.

    The arguments are those of `run`, and a client's workers share the points. A point that is unstable or invalid
    gives a warning and no rows.
    """
    return _execute("sweep", scenario, options, client, shards)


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
    results = Results(
        _native.staff(source_of(scenario), listed, None if interval is None else time_text(interval), options)
    )
    warn(results.warnings, depth=1)
    return results


def reproduce(*names: str, **options: Unpack[Options]) -> Results:
    """Simulate and solve the papers' tables and figures afresh.

    Args:
        *names: Such as `table2` or `figure7`, or the groups `tables` (the default), `figures` and `all`.
        **options: As for `run`.
    """
    results = Results(_native.reproduce(names, options))
    warn(results.warnings, depth=1)
    return results


def _execute(
    command: str, scenario: Scenario, options: Options, client: Client | None = None, shards: int | None = None
) -> Results:
    if client is None and shards is not None:
        raise _native.Error("`shards` is the number of tasks for a Dask client; give `client` too, or leave it out")

    source = source_of(scenario)
    if client is None:
        table = _native.execute(command, source, options)
    else:
        table = spread(client, command, source, options, shards)

    results = Results(table)
    warn(results.warnings, depth=2)
    return results
