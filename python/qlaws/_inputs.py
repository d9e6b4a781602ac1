"""The forms that a scenario may take, reduced to the two that the extension reads: text and a path."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeAlias

from ._charts import Chart, framed


@dataclass(frozen=True)
class Fitted:
    """What `fit` gives. Pass it to `run` or any other function in place of a scenario."""

    toml: str
    """The scenario as commented TOML."""
    diagnostics: list[str]
    """What was chosen and measured, a line each."""
    warnings: list[str]
    """The rows that were set aside, and where the model may not fit."""
    html: str = field(default="", compare=False, repr=False)
    """A web page with all of these, and with charts of the data beside the fitted laws."""
    charts: list[Chart] = field(default_factory=list, compare=False, repr=False)
    """Those charts, one by one."""

    def _repr_html_(self) -> str:
        return framed(self.html)

    def __str__(self) -> str:
        return self.toml


Scenario: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Fitted

Time: TypeAlias = float | str | timedelta
"""A number in the scenario's unit, or a time with its own, such as `"4min"`."""


def time_text(time: Time) -> str:
    """Write a time as a flag of the command takes it."""
    return f"{time.total_seconds():f}s" if isinstance(time, timedelta) else str(time)


def source_of(scenario: Scenario) -> str | Path:
    """Give the scenario's text, or the path of its file."""
    if isinstance(scenario, Fitted):
        return scenario.toml
    if isinstance(scenario, Mapping):
        # Indented, so that an error can point at a short line.
        return json.dumps(scenario, indent=2, ensure_ascii=False, default=_as_json_value)
    # A scenario cannot be written on one line without braces.
    if isinstance(scenario, str) and ("\n" in scenario or "{" in scenario):
        return scenario
    if isinstance(scenario, str | os.PathLike):
        return Path(scenario)
    raise TypeError(f"a scenario is a path, TOML text or a dict, not {type(scenario).__name__}")


def _as_json_value(value: object) -> object:
    """Convert what `json` cannot write by itself."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, timedelta):
        return time_text(value)
    if isinstance(value, range):
        return list(value)
    # NumPy's arrays and numbers and pandas' series, without importing either.
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a scenario cannot hold a {type(value).__name__}; use numbers, text, lists and dicts")
