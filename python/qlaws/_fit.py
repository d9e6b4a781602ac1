"""From measured data to a scenario."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._inputs import Fitted
from ._results import warn

if TYPE_CHECKING:
    from pandas import DataFrame


def fit(
    data: str | os.PathLike[str] | Mapping[str, Iterable[object]] | DataFrame,
    *,
    arrival: str | None = None,
    service: str | None = None,
    count: str | None = None,
    class_: str | None = None,
    unit: str | None = None,
    period: float | str | None = None,
    bin: float | None = None,
    servers: int | None = None,
    mean_service: float | None = None,
    family: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> Fitted:
    """Turn a log of arrivals, counts or durations into a scenario. What is not given is worked out from the data.

    Args:
        data: A path, delimited text, a dict of columns or a DataFrame (whose index is not read).
        arrival: The column of arrival times, or a date and a time column as `"DATE,TIME"`.
        service: The column of service times, or a start and an end column as `"START,END"`.
        count: The column of counts, where a row is an interval.
        class_: The column that names each row's class.
        unit: The scenario's unit of time: `milliseconds`, `seconds`, `minutes`, `hours` or `days`.
        period: The period over which the rate is folded: a length in the unit, `day`, `week` or `none`.
        bin: The length of one step of the rate profile, in the unit.
        servers: The number of servers; by default enough for the busiest step.
        mean_service: The mean of an exponential service time, in the unit, in place of measured durations.
        family: The family of the service law, in place of the one that fits best.
        date_order: How dates such as 01/02/2024 are read: `dmy`, `mdy` or `ymd`.
        decimal: The decimal mark, where the text does not show it: `point` or `comma`.

    Raises:
        Error: The data cannot be read, or gives no scenario.
    """
    source: str | Path
    if isinstance(data, str) and "\n" in data:
        source = data
    elif isinstance(data, str | os.PathLike):
        source = Path(data)
    elif hasattr(data, "items"):
        source = _as_csv(dict(data.items()))
        # Python writes its numbers with a point.
        decimal = decimal or "point"
    else:
        raise TypeError(f"the data is a path, text, a dict of columns or a DataFrame, not {type(data).__name__}")

    keywords = {
        "arrival": arrival,
        "service": service,
        "count": count,
        "class_": class_,
        "unit": unit,
        "period": period,
        "bin": bin,
        "servers": servers,
        "mean_service": mean_service,
        "family": family,
        "date_order": date_order,
        "decimal": decimal,
    }
    toml, diagnostics, warnings = _native.fit(source, keywords)
    warn(warnings, depth=1)
    return Fitted(toml, diagnostics, warnings)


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
