"""Starts the executable."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ._results import Result, load

# Linux takes 128 kB in one argument, and a launcher may join all of them into one.
_LONGEST_ARGUMENTS = 30_000


class Error(RuntimeError):
    """A run has failed. The text is glofrac's message, and `result` has the steps so far if it took any."""

    status: int | None = None
    result: Result | None = None


class InputError(Error):
    """glofrac has refused the case, with status 2."""


class NotConverged(Error):
    """A step has found no equilibrium, with status 3."""


class LimitLoad(NotConverged):
    """The part can carry no more load, which is status 3 too. `result.peak_force` is that limit load."""


def executable() -> str:
    """Returns the program that the environment variable GLOFRAC names, or else the one on the path."""
    name = os.environ.get("GLOFRAC")
    found = shutil.which(name or "glofrac")
    if found is None:
        raise Error(f'GLOFRAC names "{name}", which is no executable.' if name else
                    "glofrac is not on the path. Install it, or set GLOFRAC to the executable.")
    return found


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _spelt(value: object) -> str:
    """Writes a value as a .prm file has it."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_spelt(item)}" for name, item in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        items = list(value)
        nested = any(_is_list(item) or isinstance(item, str) for item in items)
        return ("; " if nested else ", ").join(map(_spelt, items))
    return str(value)


@contextmanager
def _set_arguments(settings: Mapping[str, str], folder: Path) -> Iterator[list[str]]:
    """Gives the arguments that override parameters.

    Those that a command line cannot hold go into a file beside the results, where all ranks can read it.
    """
    assignments = [f"{path}={value}" for path, value in settings.items()]
    if sum(len(assignment.encode()) for assignment in assignments) < _LONGEST_ARGUMENTS:
        yield [word for assignment in assignments for word in ("--set", assignment)]
        return
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", prefix=".settings-", dir=folder) as file:
        file.writelines(assignment.replace("\n", " ") + "\n" for assignment in assignments)
        file.flush()
        yield ["--set", f"@{file.name}"]


def _execute(command: Sequence[str]) -> tuple[int, str]:
    """Returns the status and the messages."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          encoding="utf-8", errors="replace") as process:
        try:
            messages = process.communicate()[0]
        except BaseException:
            # Asked this way, an interrupted run still writes its checkpoint.
            process.terminate()
            process.communicate()
            raise
    return process.returncode, messages.strip()


def _result_of_failure(messages: str, folder: Path) -> Result | None:
    try:
        result = load(folder)
    except (OSError, ValueError):
        return None
    # A case that is refused leaves the folder as it was, perhaps with the results of another run.
    return result if result.summary["reason"] and result.summary["reason"] in messages else None


def _error(status: int, messages: str, folder: Path) -> Error:
    if status < 0:
        messages = f"{messages}\nSignal {-status} ended glofrac.".strip()
    result = _result_of_failure(messages, folder)
    kind = {2: InputError, 3: NotConverged}.get(status, Error)
    if status == 3 and result is not None and "limit load" in result.summary["reason"]:
        kind = LimitLoad
    error = kind(messages or f"glofrac ended with status {status}.")
    error.status, error.result = status, result
    return error


def run(case: str | os.PathLike[str], set: Mapping[str, object] | None = None,
        output: str | os.PathLike[str] | None = None, *, resume: bool = False,
        launcher: Sequence[str] | str = ()) -> Result:
    """Runs a case to its end, and raises an Error with glofrac's message if it fails.

    `set` overrides parameters, as in {"Fracture/Toughness": 3e-3, "Geometry/Size": (2, 1)}. Without `output`, the
    results go to a temporary folder that lasts as long as the Result. `launcher` is put before the command, as in
    ["mpirun", "-n", "4"] or "mpirun -n 4". Threads and processes may call this side by side.
    """
    settings = {path: _spelt(value) for path, value in (set or {}).items()}
    for path, value in settings.items():
        if "".join(path.lower().split()) == "output/directory":
            output = output or value
    if resume and not output:
        raise ValueError("resume needs the output folder of the run that is to go on.")
    launcher = shlex.split(launcher) if isinstance(launcher, str) else launcher
    if launcher and shutil.which(launcher[0]) is None:
        raise Error(f'The launcher "{launcher[0]}" is no program on the path.')
    command = [*launcher, executable(), "--quiet", *(["--resume"] if resume else [])]
    folder = Path(output or tempfile.mkdtemp(prefix="glofrac-")).absolute()
    result = None
    try:
        with _set_arguments(settings, folder) as arguments:
            status, messages = _execute([*command, *arguments, "--output", str(folder), "--", os.fspath(case)])
        if status == 0:
            result = load(folder)
            return result
        error = _error(status, messages, folder)
        result = error.result
        raise error
    finally:
        if not output and result is not None:
            result._take_folder()
        elif not output:
            shutil.rmtree(folder, ignore_errors=True)
