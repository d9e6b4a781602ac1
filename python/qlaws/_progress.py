"""Telling how far the work is."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Listener: TypeAlias = Callable[[str, float], object]

_BAR_WIDTH = 30
_LINE_WIDTH = 64


@contextmanager
def listening(progress: bool | Listener | None) -> Iterator[Listener | None]:
    """Give the user's own listener, or one that draws a bar and clears it at the end."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else None
        return
    try:
        yield _draw
    finally:
        _overwrite("")


def _draw(stage: str, share: float) -> None:
    _overwrite(f"{stage} {'█' * round(share * _BAR_WIDTH):░<{_BAR_WIDTH}} {share:.0%}")


def _overwrite(line: str) -> None:
    print(f"\r{line:<{_LINE_WIDTH}}", end="" if line else "\r", file=sys.stderr, flush=True)
