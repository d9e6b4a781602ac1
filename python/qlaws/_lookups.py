"""What the package can tell without any work."""

import json
from typing import Any

from . import _native


def examples() -> dict[str, str]:
    """List the built-in scenarios: each name with its summary."""
    return {name: summary for name, summary, _ in _native.examples(None)}


def example(name: str) -> str:
    """Give the text of a built-in scenario, which any function takes in place of a file."""
    ((_, _, text),) = _native.examples(name)
    return text


def explain(*names: str) -> str:
    """Say in plain words what names such as `dl` or `scv` mean; without any, give the whole glossary."""
    return "\n".join(_native.explain(names))


def schema() -> dict[str, Any]:
    """Give the JSON Schema of scenarios."""
    whole: dict[str, Any] = json.loads(_native.schema())
    return whole
