"""Runs glofrac and reads its results.

    result = glofrac.run("case.prm", set={"Fracture/Toughness": 3e-3}, output="out")
    result.peak_force, result.K_max, result.life, result.history["force_y"], result.warnings
    glofrac.load("out")
"""

from ._results import Result, Table, load, read_table
from ._running import Error, InputError, LimitLoad, NotConverged, executable, run

__all__ = ["Error", "InputError", "LimitLoad", "NotConverged", "Result", "Table", "executable", "load", "read_table",
           "run"]
