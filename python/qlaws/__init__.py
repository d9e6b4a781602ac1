"""A parallel queueing simulator that checks itself against the laws of queueing theory.

>>> import qlaws
>>> mm1 = {"class": [{"arrival": {"dist": "exponential", "rate": 0.5}, "service": {"dist": "exponential", "mean": 1}}]}
>>> round(qlaws.solve(mm1).value("W"), 6)
1.0
"""

from . import _native
from ._commands import Options, optimize, reproduce, run, simulate, solve, staff, sweep
from ._inputs import Fitted
from ._logs import Reading, fit, measure
from ._native import Error, UnstableError
from ._results import Results, ResultWarning, Row, Shift, Staffing

__version__: str = _native.VERSION

__all__ = [
    "Error",
    "Fitted",
    "Options",
    "Reading",
    "ResultWarning",
    "Results",
    "Row",
    "Shift",
    "Staffing",
    "UnstableError",
    "fit",
    "measure",
    "optimize",
    "reproduce",
    "run",
    "simulate",
    "solve",
    "staff",
    "sweep",
]
