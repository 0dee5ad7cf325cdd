"""Writes a case as a .prm file, with its mesh and its table."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from .cases import DEPTH, SIDE, Case, Frame, force_unit, measure
from .meshes import deck, numbers

Sections = dict[str, dict[str, str]]


def geometry(c: Case, f: Frame) -> dict[str, str]:
    size = SIDE * f.length
    g = {"Refinements": str(c.refinements)}
    if c.mesh == "rectangle":
        g["Size"] = numbers(*[size, size, size * DEPTH][:c.dim])
        g["Cells"] = numbers(*[c.cells, c.cells, 1][:c.dim])
    else:
        g.update({"Shape": "file", "Mesh file": "mesh.inp", "Boundary": "curved" if c.waist else "straight"})
    if c.dim == 2 and c.plane != "axisymmetric":
        g["Thickness"] = numbers(f.length * f.thickness)
    discs = [f"disc {numbers(*f.point(p), *(f.sign(i) * v for i, v in enumerate(n)), a * size)}" for p, n, a in c.discs]
    g["Cracks"] = "; ".join([numbers(*f.point(a), *f.point(b)) for a, b in c.cracks] + discs)
    g["Slits"] = "; ".join(numbers(*f.point(a), *f.point(b)) for a, b in c.slits)
    g["Holes"] = "; ".join(numbers(*f.point(p), a * size) for p, a in c.holes)
    g["Regions"] = f"ends: abs({f.unit(1)} - 0.5) > 0.4137"
    if c.region == "layer":
        g["Regions"] += f"; other: abs({f.unit(0)} + 0.2 * {f.unit(1)} - 0.8113) < 0.07"
    elif c.region == "inclusions":
        box = numbers(*f.point((0.2, 0.2)), *f.point((0.8, 0.8)))
        g["Inclusions"] = f"other: 3, {numbers(0.06 * size)}, {c.seed}, {box}"
    return g


def toughness(c: Case) -> float:
    factor = {"AT2": 256 / 27, "cohesive": 6.0, "strength-surface": 4.0}.get(c.model, 8 / 3)
    return factor * c.strength**2 * c.ell * SIDE / c.young


def material(c: Case, f: Frame) -> Sections:
    young, strength = c.young * f.stress, c.strength * f.stress
    m = {"Young modulus": numbers(young), "Poisson ratio": numbers(c.poisson), "Thermal expansion": "1e-5"}
    if c.dim == 2:
        m["Plane"] = c.plane
    contrast = max(c.contrast, 1 / c.contrast) if c.model in ("cohesive", "strength-surface") else c.contrast
    if c.region == "graded-modulus":
        m["Young modulus"] += f" * (1 + 0.5 * {f.unit(0)})"
    elif c.region:
        m["Young modulus"] += f"; other: {numbers(young * contrast)}"
    if c.fiber_angle is not None:
        m["Orthotropic"] = numbers(4 * young, young, young, 0.3, 0.3, 0.3, 0.5 * young, 0.5 * young, 0.4 * young)
        m["Fiber angle"] = numbers(c.fiber_angle * f.sign(0) * f.sign(1))
        m["Young modulus"] = f"other: {numbers(young * contrast)}" if c.region else ""
        m["Poisson ratio"] = f"other: {numbers(c.poisson)}" if c.region else ""
    if c.flow_table:
        m["Hardening table"] = numbers(0, 0.7 * strength, 0.002, 0.7 * strength + 4e-4 * young, 1, 0.1 * young)
    elif c.plastic:
        m.update({"Yield stress": numbers(0.7 * strength), "Hardening modulus": numbers(0.1 * young)})
    k = {"Model": c.model, "Split": c.split, "Friction": numbers(c.friction)}
    if c.steel_layer:
        m.update({"Yield stress": f"other: {numbers(2 * strength)}", "Hardening modulus": numbers(0.1 * young)})
        k["Model"] += "; other: none"
    if c.model != "none":
        k["Length scale"] = numbers(c.ell * SIDE * f.length)
    if c.model == "threshold":
        k["Critical energy"] = numbers(strength**2 / (2 * young))
    elif c.model != "none":
        k["Toughness"] = numbers(toughness(c) * f.stress * f.length)
    if c.model in ("cohesive", "strength-surface"):
        k["Tensile strength"] = numbers(strength)
    if c.model == "strength-surface" or c.split == "star-convex":
        k["Compressive strength"] = numbers(6 * strength)
    if c.fatigue:
        k.update({"Fatigue": c.fatigue, "Fatigue slope": "0.4" if c.fatigue == "logarithmic" else "",
                  "Fatigue threshold": numbers((5 if c.stepping == "cycles" else 0.5) * strength**2 / young)})
    return {"Material": m, "Fracture": k}


def loads(c: Case, f: Frame) -> dict[str, str]:
    top, bottom = f.side("top"), f.side("bottom")
    t = "ramp(t)" if "table" in c.extras else f"(t / {f.time!r})"
    stress = c.strength * f.stress
    stroke = 1.3 * c.strength / c.young * SIDE * f.length * (1.5 if c.plastic else 1)
    degrees = c.strength / c.young / 1e-5
    items: dict[str, list[str]] = {k: [] for k in ("Rigid", "Force", "Pressure", "Crack pressure", "Temperature")}
    held = [f"{bottom} {axis}: 0" for axis in "xyz"[:c.dim]]
    if c.drive in ("tension", "mixed", "grip"):
        held.append(f"{top} y: {f.sign(1) * stroke!r} * {t}")
    elif c.drive == "cooling":
        held.append(f"{top} y: 0")
        items["Temperature"].append(f"{-degrees!r} * {t} * (1.2 - 0.4 * {f.unit(0)})")
    elif c.drive == "force":
        items["Force"].append(f"{top} y: {f.sign(1) * 0.8 * c.strength * measure(c) * force_unit(f)!r} * {t}")
    elif c.drive == "suction":
        items["Pressure"].append(f"{top}: {-0.8 * stress!r} * {t}")
    else:
        held.append(f"{top} y: 0")
    if c.drive == "mixed":
        held.append(f"{top} x: {f.sign(0) * 0.8 * stroke!r} * {t} * {f.unit(0) if c.plane == 'axisymmetric' else 1}")
    if c.drive in ("grip", "force"):
        items["Rigid"].append(top)
    if c.drive == "crack-pressure" or "wet" in c.extras:
        items["Crack pressure"].append(f"{stress * (0.9 if c.drive == 'crack-pressure' else 0.1)!r} * {t}")
    if c.drive == "hole-pressure" or "wet-hole" in c.extras:
        items["Pressure"].append(f"hole1: {stress * (1.5 if c.drive == 'hole-pressure' else 0.1)!r} * {t}")
    if "side-pressure" in c.extras:
        flank = "flank" if c.mesh != "rectangle" else "left" if f.mirror == 0 else "right"
        items["Pressure"].append(f"{flank}: {0.02 * stress!r} * {t}")
    if "heat" in c.extras:
        items["Temperature"].append(f"{-0.2 * degrees!r} * {t} * {f.unit(0)}^2")
    result = {k: (" + " if k == "Temperature" else "; ").join(v) for k, v in items.items()}
    if "weight" in c.extras:
        result["Body force"] = f"x: {f.sign(0) * 0.02 * stress / (SIDE * f.length)!r}"
    if c.pin:
        result["Pins"] = "hole1"
    if c.wall:
        result["Obstacles"] = f"wall: plane {numbers(*f.point((0, 0, 0)[:c.dim]), *(f.sign(0), 0, 0)[:c.dim])}"
    if c.pin or c.wall:
        result["Contact friction"] = numbers(c.friction)
    return {**result, "Displacement": "; ".join(held), "Measured at": bottom,
            "Tables": "ramp: ramp.csv" if "table" in c.extras else ""}


def steps(c: Case, f: Frame) -> dict[str, str]:
    n = 4 if c.model == "none" else 16 if c.dim == 2 else 8
    dt = f.time / n
    stop = "" if c.drive.endswith("-pressure") else "abs(force_y) < 0.3 * peak_force"
    if c.stepping == "reversed":
        return {"Steps": f"{n // 2} x {dt!r}; {n // 4} x {-3 * dt!r}; {n // 4} x {3 * dt!r}; {n // 4} x {dt!r}"}
    if c.stepping == "adaptive":
        return {"Steps": f"adaptive to {f.time!r}", "Stop when": stop}
    if c.stepping == "cycles":
        return {"Steps": f"2 x {0.15 * f.time!r}", "Cycles": "400", "Load ratio": str(c.load_ratio),
                "Cycle tolerance": "0.1",
                "Stop when": stop}
    if c.stepping == "opening-control":
        return {"Control": "gauge", "Steps": f"{n} x {c.strength / c.young * SIDE * f.length / n!r}", "Stop when": stop}
    if c.stepping == "energy-control":
        energy = toughness(c) * measure(c) * force_unit(f) * f.length * 0.03
        return {"Control": "fracture_energy", "Steps": f"2 x {energy / 4!r}; {n // 2} x {energy!r}", "Stop when": stop}
    return {"Steps": f"{n // c.step_factor} x {dt * c.step_factor!r}", "Stop when": stop}


def write(c: Case, f: Frame, settings: dict[str, str], folder: Path) -> None:
    f = replace(f, shift=(f.shift[0] + c.inner, *f.shift[1:]))
    z = (0.4 * DEPTH,)[:c.dim - 2]
    probes = [f"gauge: opening {numbers(*f.point((0.31, 0.11, *z)), *f.point((0.31, 0.89, *z)))}",
              f"spot: displacement at {numbers(*f.point((0.81, 0.87, *z)))}", f"foot: reaction {f.side('bottom')}",
              f"sigma: stress at {numbers(*f.point((0.213, 0.137, *z)))}"]
    if c.wall:
        probes.append("wall: reaction wall")
    if c.drive not in ("force", "suction"):
        probes.append(f"head: reaction {f.side('top')}")
    sections = {"Geometry": geometry(c, f), **material(c, f), "Loading": {**loads(c, f), **steps(c, f)},
                "Global problem": {"Degree": c.degree}, "Output": {"Probes": "; ".join(probes), "Field interval": "0"}}
    for path, value in {**c.options, **settings}.items():
        section, name = path.split("/")
        sections.setdefault(section, {})[name] = value
    text = f"# Seed {c.seed}: {' '.join(c.tags())}\nset Dimension = {c.dim}\n"
    text += "".join(f"set {k} = {v}\n" for k, v in sections.pop("", {}).items())
    for section, entries in sections.items():
        text += f"subsection {section}\n" + "".join(f"  set {k} = {v}\n" for k, v in entries.items() if v) + "end\n"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.prm").write_text(text)
    if c.mesh != "rectangle":
        (folder / "mesh.inp").write_text(deck(c, f))
    if "table" in c.extras:
        rows = [(-2, -2), (0, 0), (0.25, 0.3), (0.5, 0.55), (1, 1), (9, 9)]
        (folder / "ramp.csv").write_text("t,value\n" + "".join(f"{a * f.time!r},{b}\n" for a, b in rows))
