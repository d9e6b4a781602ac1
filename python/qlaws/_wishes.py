"""Which rows to show, and how to draw them."""

import json
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Literal, TypedDict

from ._inputs import Time, time_text


class View(TypedDict, total=False):
    """The rows that a report shows, as the command's flags of these names pick them."""

    metric: str | None
    stat: str | None
    at: Time | None
    class_: str | None
    station: str | None
    all: bool | None
    """Every row."""
    explain: bool | None
    """Also which methods were used, and why the others were not."""
    width: int | None
    """Of a `table`, in letters."""


class ChartStyle(View, total=False):
    """How a chart looks."""

    title: str | None
    x_label: str | None
    y_label: str | None
    size: str | tuple[int, int] | None
    """In pixels, or such as `"85x60mm"`."""
    log: Literal["x", "y", "xy", "none"] | None
    """The logarithmic axes."""
    curves: str | Sequence[str] | None
    """Only these, by their names in the legend."""


def as_json(wish: Mapping[str, object]) -> str:
    """Write either as the extension reads it."""
    for name in wish.keys() - {*ChartStyle.__annotations__, "name"}:
        raise TypeError(f"unexpected keyword argument '{name}'")

    given = {name: value for name, value in wish.items() if value is not None}
    if (at := given.get("at")) is not None:
        given["at"] = time_text(at) if isinstance(at, timedelta) else str(at)
    if isinstance(size := given.get("size"), tuple | list):
        given["size"] = "x".join(map(str, size))
    if isinstance(curves := given.get("curves"), str):
        given["curves"] = [curves]
    return json.dumps(given)
