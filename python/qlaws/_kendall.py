"""A textbook queue in one line."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import TypeAlias, TypedDict, Unpack

from . import _native
from ._inputs import Time, time_text

Values: TypeAlias = Time | Iterable[Time] | None
"""One value, or several for `sweep`."""


class Queue(TypedDict, total=False):
    """The numbers that go with Kendall's notation."""

    rate: Values
    """Arrivals in a unit of time, such as 2.4 or `"30/h"`."""
    load: Values
    """The share of its time that each server has work for."""
    mean_service: Values
    """By default 1."""
    arrival_scv: Values
    """For G and H2: the variance of the gaps between arrivals, over their squared mean."""
    service_scv: Values
    """The same for the service times."""
    patience: Values
    """For +M: the mean time until a customer gives up."""


def kendall(notation: str, **values: Unpack[Queue]) -> str:
    """Give the scenario, as TOML, that a queue such as `"M/M/3"` stands for."""
    for name in values.keys() - Queue.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{name}'")
    text = _native.kendall(notation, _given(values), None)
    if text is None:
        raise _native.Error(f"`{notation}` is not in Kendall's notation; write arrivals/service/servers, as in M/M/3")
    return text


def source_in_notation(text: str, options: Mapping[str, object], command: str | None) -> str | None:
    """Give the TOML if `text` is in Kendall's notation. Otherwise the options must hold none of its numbers."""
    given = _given(options)
    source = None if "\n" in text or "{" in text else _native.kendall(text, given, command)
    if source is None and given:
        raise _native.Error(f"`{given[0][0]}` goes with a queue such as 'M/M/3'; for a scenario, use `parameters`")
    return source


def _given(options: Mapping[str, object]) -> list[tuple[str, str]]:
    return [(name, _text(options[name])) for name in Queue.__annotations__ if options.get(name) is not None]


def _text(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_text, value))
    return time_text(value) if isinstance(value, timedelta) else str(value)
