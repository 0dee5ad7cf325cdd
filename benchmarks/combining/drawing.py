"""Draws a case from its seed."""

from __future__ import annotations

import math
import random

from .cases import Case

# Lower seeds keep their cases, since ctest and the manual name them.
FIRST_LABORATORY_SEED = 1000


def draw_body(c: Case, r: random.Random) -> None:
    c.dim = 3 if r.random() < 0.12 else 2
    c.plane = "strain" if c.dim == 3 else r.choice(["strain", "strain", "stress", "axisymmetric"])
    c.mesh = r.choice(["rectangle", "quads", "simplices", "simplices"] + ["mixed"] * (c.dim == 2))
    split = c.mesh in ("simplices", "mixed")
    if c.dim == 3:
        c.cells, c.refinements = (3, 1) if split else (6, 1)
    else:
        c.cells, c.refinements = r.choice([(4, 2), (5, 2), (8, 1)] if split else [(8, 2), (10, 2), (6, 3)])
    h = 1 / c.cells / 2**c.refinements / (1.6 if split else 1)
    c.ell = h * (2 if c.dim == 2 else 1.6)
    if r.random() < 0.15:
        c.degree = "1" if split else "2"
    if c.mesh != "rectangle":
        c.waist = r.choice([0, 0.08])
        c.inner = r.choice([0, 0.5]) if c.plane == "axisymmetric" else 0
    kinds = r.choice(["c", "c", "c", "s", "s", "h", "h", "ch", "sh", "cc", "cs", ""])
    for kind, y in zip(kinds, [r.uniform(0.42, 0.58), r.choice([0.27, 0.73])]):
        x, angle = r.uniform(0.4, 0.6), r.uniform(-0.4, 0.4)
        if kind == "h" and c.dim == 2:
            c.holes.append(((x, y), r.uniform(0.06, 0.11)))
        elif kind == "c" and c.dim == 3 and r.random() < 0.5:
            c.discs.append(((r.choice([0.0, x]), y, 0.0), (math.sin(angle), math.cos(angle), 0.0),
                            0.22 if c.seed < FIRST_LABORATORY_SEED else 0.3))
        elif kind == "s" and r.random() < 0.6:
            y = round(y * c.cells) / c.cells
            c.slits.append(((0.0, y), (round(0.35 * c.cells) / c.cells, y)))
        else:
            dx, dy = 0.15 * math.cos(angle), 0.15 * math.sin(angle)
            ends = r.choice([((0.0, y - dy), (0.35, y + dy)), ((x - dx, y - dy), (x + dx, y + dy))])
            (c.slits if kind == "s" else c.cracks).append(ends)
    c.region = r.choice(["", "", "", "", "layer", "graded-modulus"] + ["inclusions"] * (c.dim == 2))
    c.contrast = r.choice([0.3, 3])


def draw_material(c: Case, r: random.Random) -> None:
    c.young, c.poisson = r.choice([3e3, 3e4, 2.1e5]), r.choice([0.0, 0.2, 0.3, 0.4])
    c.strength = c.young * 10 ** r.uniform(-3.5, -2.3)
    c.model = r.choice(["AT2", "AT2", "AT1", "AT1", "cohesive", "strength-surface", "threshold", "none"])
    c.plastic = c.plane != "stress" and c.degree != "2" and c.model in ("AT2", "AT1", "threshold", "none") \
        and r.random() < 0.25
    if not c.plastic and c.model != "none":
        c.split = r.choice(["", "", "spectral", "hybrid", "none", "volumetric-deviatoric"]
                           + ["star-convex"] * (c.model in ("AT1", "threshold")))
    if c.model in ("AT1", "AT2") and r.random() < 0.3:
        c.fatigue = r.choice(["asymptotic", "logarithmic"])
    if c.model in ("AT1", "AT2", "threshold") and r.random() < 0.4:
        c.options["Fracture/Irreversibility"] = "augmented-lagrangian"
    if c.model in ("AT1", "AT2", "cohesive") and r.random() < 0.2:
        c.options["Fracture/Mesh correction"] = "true"


def draw_laboratory(c: Case, r: random.Random) -> None:
    if c.plane == "stress" and c.model in ("AT2", "AT1", "threshold", "none") and c.stepping != "cycles" \
            and r.random() < 0.3:
        c.plastic, c.split = True, ""
    c.flow_table = c.plastic and r.random() < 0.5
    if not c.plastic and c.model in ("AT1", "AT2", "cohesive", "none") and c.region != "graded-modulus" \
            and not c.steel_layer and "Fracture/Formulation" not in c.options and r.random() < 0.2:
        c.fiber_angle, c.split = r.uniform(-90, 90), ""
    c.friction = 0.3 if r.random() < 0.15 else 0.0
    c.pin = bool(c.holes) and c.plane != "axisymmetric" and r.random() < 0.3
    c.wall = c.plane != "axisymmetric" and not c.waist and c.stepping != "cycles" and r.random() < 0.1
    if c.wall and c.stepping.endswith("control"):
        c.stepping = "listed"


def draw(seed: int) -> Case:
    """A feature that is added draws from a generator of its own, so that each seed keeps its other features."""
    r, c = random.Random(seed), Case(seed)
    draw_body(c, r)
    draw_material(c, r)
    if c.model == "none":  # It takes slits only along the edges of cells.
        c.cracks, c.slits = c.cracks + c.slits, []
    wet = bool(c.cracks or c.slits or c.discs)
    c.drive = r.choice(["tension", "tension", "mixed", "grip", "force", "suction", "cooling"]
                       + ["crack-pressure"] * wet + ["hole-pressure"] * bool(c.holes))
    possible = ["heat", "weight", "table", "side-pressure"] + ["wet"] * wet + ["wet-hole"] * bool(c.holes)
    c.extras = [e for e in possible if r.random() < 0.2]
    if c.fatigue and r.random() < 0.7 and not c.plastic:
        c.stepping = "cycles"
        c.load_ratio = random.Random(f"ratio {seed}").choice([0.1, 0.1, -0.5, -1.0])
    elif c.model == "none":
        c.stepping = r.choice(["listed", "reversed", "opening-control"])
    else:
        c.stepping = r.choice(["listed", "listed", "reversed", "adaptive", "opening-control", "energy-control"])
    if c.drive == "cooling" and c.stepping == "opening-control":
        c.stepping = "listed"
    c.options["Local domain/Graded"] = r.choice(["true", "true", "false"])
    if c.model != "none" and r.random() < (0.2 if "Fracture/Irreversibility" in c.options else 0.6):
        c.options["Fracture/Breakable"] = "true; ends: false"
    laws = random.Random(f"laws {seed}")
    may_yield = c.plane != "stress" and c.stepping != "cycles" and not c.plastic
    if may_yield and c.degree == "2" and c.model in ("AT2", "AT1", "threshold", "none") and laws.random() < 0.4:
        c.plastic, c.split = True, ""
    elif may_yield and c.region == "layer" and c.model != "none":
        c.steel_layer = laws.random() < 0.7
    if random.Random(f"formulation {seed}").random() < 0.15:
        c.options["Fracture/Formulation"] = "plain"
    if seed >= FIRST_LABORATORY_SEED:
        draw_laboratory(c, random.Random(f"laboratory {seed}"))
    return c
