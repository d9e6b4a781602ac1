"""From a real system's log to a scenario, or to its own result table."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Unpack

from . import _native
from ._charts import Chart
from ._inputs import Fitted, Scenario, Time, source_of, time_text
from ._results import Results, warn

if TYPE_CHECKING:
    from pandas import DataFrame

Data: TypeAlias = "str | os.PathLike[str] | Mapping[str, Iterable[object]] | DataFrame"


class Reading(TypedDict, total=False):
    """The keyword arguments that say how to read a log. What is not given is worked out from the data."""

    arrival: str | None
    """The column of arrival times, or a day and a time column as `"DAY,TIME"`."""
    service: str | None
    """The column of service times, or a start and an end column as `"START,END"`."""
    wait: str | None
    """The column of waiting times."""
    count: str | None
    """The column of counts, where a row is an interval or a batch."""
    class_: str | None
    """The column that names each row's class."""
    abandoned: str | None
    """The rows of those who gave up waiting, as `"COLUMN=VALUE"`."""
    lost: str | None
    """The rows of those who were turned away, in the same form."""
    events: str | None
    """The columns of cases and of activities as `"CASE,ACTIVITY"`, where a row is an event."""
    steps: str | None
    """The activities of one queue, as `"ARRIVAL,START,END"` or `"ARRIVAL,END"`."""
    unit: str | None
    """The unit of time to work in: `milliseconds`, `seconds`, `minutes`, `hours` or `days`."""
    duration_unit: str | timedelta | None
    """What a 1 among bare durations stands for, such as `"ms"` or `"20ms"`."""
    period: Time | None
    """The period over which the time is folded: a length, `day`, `week` or `none`."""
    bin: Time | None
    """The length of one step of the period."""
    servers: int | None
    """The number of servers; by default those that the log shows."""
    date_order: str | None
    """How dates such as 01/02/2024 are read: `dmy`, `mdy` or `ymd`."""
    decimal: str | None
    """The decimal mark, where the text does not show it: `point` or `comma`."""
    zone: str | None
    """The system's time zone, such as `Europe/Berlin`."""
    sheet: str | int | None
    """The name of a workbook's sheet, or its number from 1."""
    unreadable: str | None
    """What to do if unreadable rows are many, or unlike the rest: `stop`, the default, or `skip`."""


def fit(
    data: Data, *, mean_service: Time | None = None, family: str | None = None, **reading: Unpack[Reading]
) -> Fitted:
    """Turn a log of arrivals, counts, events or durations into a scenario.

    Args:
        data: A path, text, a dict of columns or a DataFrame, whose index is read if it holds times.
        mean_service: The mean of an exponential service time, in place of measured durations.
        family: The family of the service law, in place of the one that fits best.
        **reading: `arrival`, `service`, `class_`, `unit` and the rest of `Reading`.

    Raises:
        Error: The data cannot be read, can be read in two ways, or gives no scenario.
    """
    keywords = _keywords(data, reading, mean_service=mean_service, family=family)
    toml, diagnostics, warnings, html, drawings = _native.fit(_source(data), keywords)
    warn(warnings, depth=1)
    return Fitted(toml, diagnostics, warnings, html, [Chart(*drawing) for drawing in drawings])


def measure(
    data: Data,
    *,
    against: Scenario | None = None,
    cdf_at: Sequence[Time] = (),
    quantiles: Sequence[float] = (),
    parameters: Mapping[str, float | str] | None = None,
    seed: int | None = None,
    replicas: int | None = None,
    threads: int | None = None,
    **reading: Unpack[Reading],
) -> Results:
    """Give the result table of a real system from its log, and test the laws and a model against it.

    Args:
        data: As for `fit`.
        against: A scenario to judge by the log, such as what `kendall` gives. The result's `passes_check` says
            whether they agree.
        cdf_at: The times at which to give the cdfs and the service level.
        quantiles: In place of 0.5, 0.9 and 0.99.
        parameters: Other values for the scenario's parameters.
        seed: That of the model's logs.
        replicas: How many logs of the model are simulated; at least 199.
        threads: By default one for each core. It changes no digit.
        **reading: As for `fit`.

    Raises:
        Error: The data cannot be read or shows no departures, or the scenario is wrong.
    """
    model = None if against is None else source_of(against)
    points = [time_text(point) for point in cdf_at]
    options = {"parameters": parameters, "seed": seed, "replicas": replicas, "threads": threads}
    results = Results(_native.measure(_source(data), _keywords(data, reading), model, points, quantiles, options))
    warn(results.warnings, depth=1)
    return results


def _keywords(data: Data, reading: Reading, **others: object) -> dict[str, object]:
    for name in reading.keys() - Reading.__optional_keys__:
        raise TypeError(f"unexpected keyword argument '{name}'")

    keywords = {**reading, **others}
    if hasattr(data, "items") and keywords.get("decimal") is None:
        # Python writes its numbers with a point.
        keywords["decimal"] = "point"
    return {name: time_text(value) if isinstance(value, timedelta) else value for name, value in keywords.items()}


def _source(data: Data) -> str | Path:
    if isinstance(data, str) and "\n" in data:
        return data
    if isinstance(data, str | os.PathLike):
        return Path(data)
    if not hasattr(data, "items"):
        raise TypeError(f"the data is a path, text, a dict of columns or a DataFrame, not {type(data).__name__}")

    columns: dict[object, Iterable[object]] = dict(data.items())
    index = getattr(data, "index", None)
    # The kind of NumPy's and pandas' timestamps.
    if index is not None and getattr(getattr(index, "dtype", None), "kind", None) == "M":
        columns.setdefault(index.name or "index", index)
    return _as_csv(columns)


def _as_csv(columns: Mapping[object, Iterable[object]]) -> str:
    cells = {name: [_cell(value) for value in column] for name, column in columns.items()}
    if len({len(column) for column in cells.values()}) > 1:
        lengths = ", ".join(f"`{name}` has {len(column)}" for name, column in cells.items())
        raise _native.Error(f"the columns differ in length: {lengths}; give each a value for every row")

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(cells.keys())
    writer.writerows(zip(*cells.values(), strict=True))
    return text.getvalue()


def _cell(value: object) -> object:
    return _as_clock(value) if isinstance(value, timedelta) else value


def _as_clock(duration: timedelta) -> str:
    """Write a duration as H:MM:SS, since its own text may begin with "0 days"."""
    sign = "-" if duration < timedelta(0) else ""
    hours, rest = divmod(abs(duration), timedelta(hours=1))
    minutes, rest = divmod(rest, timedelta(minutes=1))
    return f"{sign}{hours}:{minutes:02}:{rest.total_seconds():09.6f}"
