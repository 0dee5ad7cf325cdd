"""The relations that hold whatever the answer is: within one run, and between two forms of a case."""

from __future__ import annotations

import bisect

from .cases import Case, measure
from .running import Columns, Run

LIMIT = 0.03
BALANCE_LIMITS = {"reactions": 0.005, "work": LIMIT}


def largest(values: list[float]) -> float:
    return max(abs(value) for value in values)


def progress(c: Case, h: Columns) -> list[float]:
    """Returns a quantity that rises with the rows, and that two runs of a case share."""
    if c.stepping == "cycles":
        return [n + t for n, t in zip(h["cycles"], h["t"])]
    return h["t"] if c.stepping == "adaptive" else h["step"]


def quiet_rows(h: Columns) -> int:
    """Counts the rows before anything breaks or softens. Those have one solution only."""
    seeded = h["max_phase_field"][0] > 0.9
    for i, (d, size, energy) in enumerate(zip(h["max_phase_field"], h["new_crack_size"], h["fracture_energy"])):
        if size > 0 or (energy - h["fracture_energy"][0] > 0.3 * h["elastic_energy"][i] if seeded else d > 0.25):
            return i
    return len(h["t"])


def difference(c: Case, a: Columns, b: Columns) -> dict[str, float]:
    """Compares the peaks, the curves with one row of slack, and the rows before anything breaks."""
    xa, xb = progress(c, a), progress(c, b)
    result = {"peak": 0.0, "curve": 0.0, "early": 0.0}
    load = "t" if c.stepping.endswith("control") else "elastic_energy" if c.drive.endswith("-pressure") else "force_y"
    peaks = [largest(h[load]) ** (0.5 if load == "elastic_energy" else 1) for h in (a, b)]
    result["peak"] = abs(peaks[0] - peaks[1]) / (max(peaks) or 1)
    quiet = min(xa[quiet_rows(a) - 1] if quiet_rows(a) else -1, xb[quiet_rows(b) - 1] if quiet_rows(b) else -1)
    for name in (load, "gauge"):
        gap = total = 0.0
        for x, value in zip(xa, a[name]):
            j = bisect.bisect_left(xb, x * (1 - 1e-9))
            if j == len(xb):
                break
            share = (x - xb[j - 1]) / (xb[j] - xb[j - 1]) if j and xb[j] > xb[j - 1] else 1
            other = b[name][j - 1] * (1 - share) + b[name][j] * share
            gap += min(abs(value - v) for v in [other, *b[name][max(j - 1, 0):j + 2]])
            total += abs(value)
            if x <= quiet and name == load:
                scale = max(abs(v) for v, at in zip(a[name], xa) if at <= quiet) or 1
                result["early"] = max(result["early"], abs(value - other) / scale / (1 + (load == "elastic_energy")))
        if name == load or c.drive != "cooling":
            result["curve"] = max(result["curve"], gap / (total or 1))
    if c.stepping == "cycles":
        result["life"] = abs(xa[-1] - xb[-1]) / max(xa[-1], xb[-1])
    return {k: float(f"{v:.2g}") for k, v in result.items()}


def first_row_gaps(a: Run, b: Run, same_cells: bool) -> dict[str, float]:
    """Returns the other results of the first step that differ, if nothing breaks in it."""
    if not (quiet_rows(a.history) and quiet_rows(b.history)):
        return {}
    names = ["elastic_energy", "external_work", "crack_size", "crack_volume"] + ["sigma_yy", "spot_y"] * same_cells
    pairs = {name: (a.history[name][0], b.history[name][0]) for name in names if name in a.history}
    if a.tips and b.tips:
        pairs["K_I"] = max(a.tips, key=abs), max(b.tips, key=abs)
    if same_cells:
        pairs["tips"] = len(a.tips), len(b.tips)
    gaps = {name: abs(p - q) / max(abs(p), abs(q), 1e-12) for name, (p, q) in pairs.items()}
    return {name: float(f"{gap:.2g}") for name, gap in gaps.items() if not gap <= LIMIT}


def balances(c: Case, h: Columns) -> dict[str, float]:
    """Returns the relative errors of the reactions along y and of the work, while nothing breaks."""
    n, result = quiet_rows(h), {}
    if c.wall and c.friction:  # The wall carries some of the load.
        h = {**h, "foot_y": [p + q for p, q in zip(h["foot_y"], h["wall_y"])]}
    if "head_y" in h and n:
        scale = max(largest(h["foot_y"]), 0.05 * c.strength * measure(c))
        result["reactions"] = max(abs(p + q) for p, q in zip(h["foot_y"][:n], h["head_y"])) / scale
    elif n and "table" not in c.extras:
        applied = [0.8 * c.strength * measure(c) * t for t in h["t"][:n]]
        result["reactions"] = max(abs(p + q) for p, q in zip(h["foot_y"], applied)) / largest(applied)
    minimizes = c.model == "none" or ("Fracture/Irreversibility" in c.options and c.split != "hybrid")
    if n > 2 and minimizes and not c.fatigue and not c.friction and c.stepping != "reversed":
        stored = [sum(h[f"{kind}_energy"][i] for kind in ("elastic", "plastic", "fracture")) for i in (0, n - 1)]
        work = h["external_work"][n - 1] - h["external_work"][0]
        result["work"] = abs(stored[1] - stored[0] - work) / (abs(work) or 1)
    return {k: float(f"{v:.2g}") for k, v in result.items()}
