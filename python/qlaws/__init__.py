"""A parallel queueing simulator that checks itself against the laws of queueing theory.

>>> import qlaws
>>> round(qlaws.solve("M/M/1", rate=0.5).value("W"), 6)
1.0
"""

from . import _native
from ._charts import Chart
from ._commands import Options, load, merge, optimize, reproduce, run, shard, simulate, solve, staff, sweep
from ._inputs import Fitted
from ._kendall import Queue, kendall
from ._logs import Reading, fit, measure
from ._lookups import example, examples, explain, schema
from ._native import Error, UnstableError
from ._results import Results, ResultWarning, Row, Shift, Staffing
from ._wishes import ChartStyle, View

__version__: str = _native.VERSION

__all__ = [
    "Chart",
    "ChartStyle",
    "Error",
    "Fitted",
    "Options",
    "Queue",
    "Reading",
    "ResultWarning",
    "Results",
    "Row",
    "Shift",
    "Staffing",
    "UnstableError",
    "View",
    "example",
    "examples",
    "explain",
    "fit",
    "kendall",
    "load",
    "measure",
    "merge",
    "optimize",
    "reproduce",
    "run",
    "schema",
    "shard",
    "simulate",
    "solve",
    "staff",
    "sweep",
]
