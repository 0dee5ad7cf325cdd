"""Reads the files that a run has written."""

from __future__ import annotations

import io
import json
import math
import os
import shutil
import tempfile
import weakref
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[np.float64]]


@dataclass(eq=False)
class Result:
    """The content of history.csv, tips.csv and summary.json. `tips` is empty if the run has no such file."""

    folder: Path
    summary: dict[str, Any] = field(repr=False)
    history: Table = field(repr=False)
    tips: Table = field(repr=False)
    _is_temporary: bool = field(default=False, init=False, repr=False)

    @property
    def peak_force(self) -> float:
        """The largest magnitude of the force. It is the load at which the part breaks if `peak_reached` is true."""
        return float(self.summary["peak_force"])

    @property
    def peak_reached(self) -> bool:
        """Whether the force has passed its peak or is the limit load. If not, the part may carry more."""
        return bool(self.summary.get("peak_reached"))

    @property
    def K_max(self) -> float | None:
        """The largest equivalent stress intensity factor of the run, or None if no crack tip was evaluated."""
        factor = self.summary.get("K_max")
        return None if factor is None or len(self.tips.get("G", ())) == 0 else float(factor)

    @property
    def life(self) -> float | None:
        """The cycles until `life_end`: infinite if the cracks arrest, and None if no growth law has ended a life."""
        if self.life_end == "arrested":
            return math.inf
        cycles = self.summary.get("life")
        return None if cycles is None else float(cycles)

    @property
    def life_end(self) -> str | None:
        """Why the life has ended: "critical", "severed", "arrested", "stopped" or "cycles"."""
        end = self.summary.get("life_end")
        return None if end is None else str(end)

    @property
    def warnings(self) -> list[str]:
        return list(self.summary.get("warnings", []))

    def _take_folder(self) -> None:
        """Has the folder removed once this object is gone."""
        self._is_temporary = True
        weakref.finalize(self, _remove_folder, self.folder, os.getpid())

    def __getstate__(self) -> dict[str, Any]:
        """A temporary folder ends with its process, so a copy for another one takes the files along."""
        if not self._is_temporary:
            return dict(self.__dict__)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for path in self.folder.rglob("*"):
                archive.write(path, path.relative_to(self.folder))
        return {**self.__dict__, "folder": packed.getvalue()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if self._is_temporary:
            self.folder = Path(tempfile.mkdtemp(prefix="glofrac-"))
            self._take_folder()
            with zipfile.ZipFile(io.BytesIO(state["folder"])) as archive:
                archive.extractall(self.folder)


def _remove_folder(folder: Path, owner: int) -> None:
    """A forked process has copies of its parent's results, and must leave their folders alone."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def read_table(path: str | os.PathLike[str]) -> Table:
    """Returns the columns, by name, of a table of numbers that glofrac has written."""
    header, *lines = Path(path).read_text(encoding="utf-8-sig").split("\n")
    names = header.split(",")
    # glofrac ends every row with a line feed, so whatever follows the last one was cut short.
    rows = [line.split(",") for line in lines[:-1] if line]
    try:
        values = np.array(rows, dtype=np.float64).reshape(len(rows), len(names))
    except ValueError as error:
        raise ValueError(f"{path} is not as glofrac wrote it: each row needs {len(names)} numbers.") from error
    return {name: values[:, column].copy() for column, name in enumerate(names)}


def load(folder: str | os.PathLike[str]) -> Result:
    """Reads stored results. Those of a failed run load too, and `summary["status"]` tells."""
    folder = Path(folder).absolute()
    if not (folder / "summary.json").is_file():
        inner = sorted(path.parent.name for path in folder.glob("*/summary.json"))
        hint = f"Load one of its folders, such as {inner[0]}." if inner else "No run has ended there."
        raise FileNotFoundError(f"{folder} has no summary.json. {hint}")
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    tips = read_table(folder / "tips.csv") if (folder / "tips.csv").is_file() else {}
    return Result(folder, summary, read_table(folder / "history.csv"), tips)
