"""A command's answer, as Python sees it."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

from . import _native
from ._charts import IMAGE_FORMATS, Chart, framed, replace_file
from ._wishes import ChartStyle, View, as_json

if TYPE_CHECKING:
    from pandas import DataFrame

Row = TypedDict(
    "Row",
    {
        "metric": str,
        "class": str,
        "station": str | None,
        "stat": str,
        "at": float | str | None,
        "t": float | None,
        "kind": str,
        "method": str,
        "value": float,
        "half_width": float | None,
        "efficiency": float | None,
        "verdict": str | None,
        "note": str | None,
        "table": str | None,
        "case": str | None,
        "parameters": dict[str, float | str] | None,
        "error": float | None,
    },
)
Row.__doc__ = "One value and all that is needed to read it: a row of `--format json`."


Shift = TypedDict("Shift", {"from": float, "servers": int, "offered_load": float | None, "erlang_c": int | None})
Shift.__doc__ = "One interval of a staffing plan, with the servers that Erlang C would have asked for."


class Staffing(TypedDict):
    """A staffing plan."""

    shifts: list[Shift]
    """In order of time; one alone in steady state."""
    server_time: float | None
    """The servers times the length of each shift, added up; `None` in steady state."""


_COLUMNS_OF_NUMBERS = ["t", "value", "half_width", "efficiency", "error"]
# Those that a look-up may leave open.
_OPTIONAL_COLUMNS = ["at", "t", "kind", "method", "table", "case", "parameters"]


class ResultWarning(UserWarning):
    """What a reader must know before trusting a result."""


def warn(messages: Iterable[str], depth: int) -> None:
    """Issue warnings at the user's line, which is `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=depth + 2)


class Results:
    """One long table of rows, as `run` and its kin give it.

    `print` shows the terminal's report, and a notebook shows the one with charts. Results can be pickled.
    """

    # Also that of results which were pickled without one.
    _view: View = {}

    def __init__(self, table: _native.Table, view: View | None = None) -> None:
        self._table = table
        self._view = view or {}

    @cached_property
    def rows(self) -> list[Row]:
        """Every row, as a dict with the columns of `--format json`."""
        rows: list[Row] = json.loads(self.render("json"))["rows"]
        return rows

    @cached_property
    def staffing(self) -> Staffing | None:
        """The plan, if these are the results of `staff`."""
        plan = json.loads(self.render("json")).get("staffing")
        return None if plan is None else Staffing(shifts=plan["shifts"], server_time=plan["server_time"])

    @cached_property
    def laws(self) -> list[dict[str, str | None]]:
        """The methods that were considered: each one's `method`, `system`, `source`, and why it was `declined`."""
        laws: list[dict[str, str | None]] = json.loads(self.render("json"))["laws"]
        return laws

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before trusting the rows."""
        return self._table.warnings()

    @property
    def left_out(self) -> list[str]:
        """Why rows that were asked for are missing."""
        return self._table.left_out()

    @property
    def passes_check(self) -> bool:
        """Whether no exact or law row disagrees with the simulation."""
        return self._table.passes_check()

    def value(
        self,
        metric: str,
        stat: str = "mean",
        *,
        class_: str = "all",
        station: str | None = None,
        at: float | str | None = None,
        t: float | None = None,
        kind: str | None = None,
        method: str | None = None,
        table: str | None = None,
        case: str | None = None,
        parameters: Mapping[str, float | str] | None = None,
    ) -> float:
        """Look up one value: the simulated one if it matches, else an exact one, else the only match.

        The arguments are the rows' columns, as in `value("W", "quantile", at=0.99, parameters={"rho": 0.8})`.
        Without `class_` and `station` it is about all classes and the whole system.

        Raises:
            LookupError: No row matches, or the matches differ in a column that has to be given.
        """
        query = {
            "metric": metric,
            # A service level is a cdf, and has no mean.
            "stat": "cdf" if (metric, stat) == ("service_level", "mean") else stat,
            "class": class_,
            "station": station,
            "at": at,
            "t": t,
            "kind": kind,
            "method": method,
            "table": table,
            "case": case,
            "parameters": dict(parameters or {}),
        }
        value, matches = self._table.find(query)
        if value is None:
            raise LookupError(_why_no_value(query, json.loads(matches)))
        return value

    def to_pandas(self) -> DataFrame:
        """Give the rows as a DataFrame. As in `--format csv`, each parameter of a sweep has a column."""
        try:
            import pandas
        except ImportError as cause:
            raise ImportError("to_pandas() needs pandas; install it, or the extra qlaws[pandas]") from cause

        columns = [column for column in Row.__annotations__ if column != "parameters"]
        frame = pandas.DataFrame(self.rows, columns=columns)
        # A column that holds only `None` would otherwise not be one of numbers.
        frame = frame.astype(dict.fromkeys(_COLUMNS_OF_NUMBERS, float))

        points = pandas.DataFrame([row["parameters"] or {} for row in self.rows])
        # A parameter may have the name of a column.
        points = points.rename(columns={name: f"parameter_{name}" for name in columns if name != "error"})
        errors = frame.pop("error").rename("relative_error" if "error" in points else "error")
        return frame.join(points).join(errors)

    def render(self, format: str, **view: Unpack[View]) -> str:
        """Give the text of a `table`, `json`, `csv`, `markdown`, `latex` or `html` file, with the rows of a `View`."""
        text, _ = self._table.render(format, as_json(view or self._view))
        return text

    def chart(self, name: str | None = None, **style: Unpack[ChartStyle]) -> Chart:
        """Draw the chart of this name, or else the leading one. A notebook shows it, and it can be saved."""
        (drawing,) = self._table.draw(as_json({**self._view, **style, "name": name}), False)
        return Chart(*drawing)

    def charts(self, **style: Unpack[ChartStyle]) -> list[Chart]:
        """Draw the few charts that matter, or with `all=True` every one."""
        return [Chart(*drawing) for drawing in self._table.draw(as_json({**self._view, **style}), True)]

    def save(self, path: str | os.PathLike[str], **view: Unpack[View]) -> None:
        """Write a file, whole or not at all, in the format that its ending names. `load` reads a `.json` one."""
        ending = Path(path).suffix.removeprefix(".").lower()
        if ending in IMAGE_FORMATS:
            (drawing,) = self._table.draw(as_json(view or self._view), False)
            Chart(*drawing).save(path)
        else:
            replace_file(path, self.render(ending, **view).encode())

    def __str__(self) -> str:
        text, warnings = self._table.render("table", as_json(self._view))
        return "".join(f"warning: {warning}\n" for warning in warnings) + text

    def __repr__(self) -> str:
        return self.render("table")

    def _repr_html_(self) -> str:
        return framed(self.render("html"))


def _why_no_value(query: Mapping[str, object], matches: list[dict[str, object]]) -> str:
    given = {column: wanted for column, wanted in query.items() if wanted not in (None, {})}
    asked = ", ".join(f"{column} = {wanted!r}" for column, wanted in given.items())
    if not matches:
        return f"no row has {asked}; see `rows` and `left_out`"

    first = matches[0]
    varying = [column for column in _OPTIONAL_COLUMNS if any(row[column] != first[column] for row in matches)]
    difference = ", ".join(varying) or "value alone"
    return f"{len(matches)} rows have {asked}; they differ in {difference}"
