"""Stress intensity factors along fronts in tetrahedra, against closed forms and Newman and Raju's equations."""

import math
from collections.abc import Callable, Mapping

import numpy as np

import common
from verify import gmsh_mesh, solve

TITLE = "Fronts in tetrahedra"
ORDER = 52
POISSON = 0.3
STEEL: dict[str, object] = {"Dimension": 3, "Material/Young modulus": 210000, "Material/Poisson ratio": POISSON,
                            "Fracture/Model": "none", "Geometry/Shape": "file", "Output/Field interval": 0}
# A box whose tetrahedra grow from 2.5 near the z axis.
PLATE = """SetFactory("OpenCASCADE");
Box(1) = {{{}, -60, 0, {}, 120, {}}};
Field[1] = MathEval; Field[1].F = "Min(12, 2.5 + 0.4 * Max(0, Sqrt(x^2 + y^2) - 8))"; Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"""
Position = tuple[float, float, float]


def plate(left: float, right: float, thickness: float) -> dict[str, object]:
    """A plate under a unit tension along y."""
    mesh = gmsh_mesh(f"plate{left:g}to{right:g}", 3, PLATE.format(left, right - left, thickness))
    return {**STEEL, "Geometry/Mesh file": mesh, "Loading/Traction": "top y: t; bottom y: -t",
            "Geometry/Places": f"p: point {left}, -60, 0; q: point {right}, -60, 0; r: point {left}, 60, 0",
            "Loading/Displacement": "p x: 0; p y: 0; p z: 0; q y: 0; q z: 0; r z: 0"}


def slanted_penny(position: Position) -> Position:
    """The three K of a penny of radius 5 whose normal is (1, 1, 0)."""
    normal = np.array([1, 1, 0]) / math.sqrt(2)
    ahead, shear = np.array(position) / 5, np.array([-1, 1, 0]) / math.sqrt(8)
    factor = 4 * math.sqrt(5 / math.pi) / (2 - POISSON)
    return (math.sqrt(5 / math.pi), float(factor * shear @ ahead),
            float(factor * (1 - POISSON) * shear @ np.cross(ahead, normal)))


def ellipse(position: Position) -> Position:
    """Irwin's K for the half axes 6 along x and 3 along z."""
    second_kind = 1.211056
    return math.sqrt(3 * math.pi) / second_kind * math.pow((position[2] / 3) ** 2 + (position[0] / 12) ** 2, 0.25), 0, 0


def surface_flaw(depth: float, half_length: float, sine: float) -> float:
    """Newman and Raju's K in a plate of 100 by 10, at the parametric angle with this sine."""
    aspect, fraction = depth / half_length, depth / 10
    bulge = (1.13 - 0.09 * aspect + (0.89 / (0.2 + aspect) - 0.54) * fraction**2
             + (0.5 - 1 / (0.65 + aspect) + 14 * (1 - aspect) ** 24) * fraction**4)
    surface = 1 + (0.1 + 0.35 * fraction**2) * (1 - sine) ** 2
    along = math.pow(aspect**2 * (1 - sine**2) + sine**2, 0.25)
    width = 1 / math.sqrt(math.cos(math.pi * half_length / 100 * math.sqrt(fraction)))
    return math.sqrt(math.pi * depth / (1 + 1.464 * math.pow(aspect, 1.65))) * bulge * surface * along * width


def corner_flaw(depth: float, length: float, sine: float) -> float:
    """The same for a quarter of an ellipse at the plate's edge."""
    aspect, fraction = depth / length, depth / 10
    bulge = (1.08 - 0.03 * aspect + (1.06 / (0.3 + aspect) - 0.44) * fraction**2
             + (0.25 * aspect - 0.5 + 14.8 * (1 - aspect) ** 15) * fraction**4)
    face = 1 + (0.08 + 0.4 * fraction**2) * (1 - sine) ** 3
    edge = 1 + (0.08 + 0.15 * fraction**2) * (1 - math.sqrt(1 - sine**2)) ** 3
    along = math.pow(aspect**2 * (1 - sine**2) + sine**2, 0.25)
    return math.sqrt(math.pi * depth / (1 + 1.464 * math.pow(aspect, 1.65))) * bulge * face * edge * along


def cost(run: common.Run) -> tuple[int, str]:
    return run.summary["local_dofs"], f"{run.cost.cpu_seconds:.0f}"


def embedded() -> None:
    print("The meshes are Gmsh's, with tetrahedra of 2.5 at the flaw, and know nothing of it. Settings are the\n"
          "defaults, and nothing is fitted. An error is the largest of any K in the 21 rows, over the largest K.")
    drawing = (common.ROOT / "prm" / "parts" / "slanted_penny.geo").read_text(encoding="utf-8")
    block = {**STEEL, "Geometry/Mesh file": gmsh_mesh("block", 3, drawing), "Loading/Traction": "top y: t",
             "Geometry/Places": "p: point -40, -40, -40; q: point 40, -40, -40",
             "Loading/Displacement": "bottom y: 0; p x: 0; p z: 0; q z: 0"}
    flaws: list[tuple[str, str, Callable[[Position], Position]]] = [
        ("A penny of radius 5, at 45° to the load", "disc 0, 0, 0, 1, 1, 0, 5", slanted_penny),
        ("An ellipse of 6 by 3", "ellipse 0, 0, 0, 6, 0, 0, 0, 0, 3", ellipse)]
    common.heading("Flaw", "Error", "Column `error`", "Rows within twice that", "Unknowns", "CPU seconds")
    for name, crack, theory in flaws:
        run = solve("embedded-k", {**block, "Geometry/Cracks": crack})
        tips = common.read_table(run.folder / "tips.csv")
        exact = np.array([theory(position) for position in zip(tips["x"], tips["y"], tips["z"])])
        misses = np.array([tips[mode] for mode in ("K_I", "K_II", "K_III")]).T - exact
        relative = np.linalg.norm(misses, axis=1) / np.linalg.norm(exact, axis=1).max()
        common.row(name, f"{abs(misses).max() / abs(exact).max():.1%}", f"{max(tips['error']):.1%}",
                   int((relative < 2 * np.array(tips["error"])).sum()), *cost(run))


def at_surfaces() -> None:
    print("\nThese flaws lie in a plate of 100 by 10 under tension.\n"
          "Newman and Raju's equations are good to a few percent.")
    common.heading("Flaw", "a by c", "At the deepest point", "At the surface", "Column `error`", "Unknowns",
                   "CPU seconds")
    kinds: list[tuple[str, Mapping[str, object], Callable[[float, float, float], float], list[tuple[int, int]]]] = [
        ("Surface", plate(-50, 50, 10), surface_flaw, [(2, 5), (4, 4), (6, 10)]),
        ("Corner", plate(0, 100, 10), corner_flaw, [(3, 3), (3, 6)])]
    for name, case, theory, sizes in kinds:
        for depth, length in sizes:
            run = solve("surface-k", {**case, "Geometry/Cracks": f"ellipse 0, 0, 0, {length}, 0, 0, 0, 0, {depth}"})
            tips = common.read_table(run.folder / "tips.csv")
            by_depth = sorted(zip(tips["z"], tips["K_I"]))
            common.row(name, f"{depth} by {length}", f"{by_depth[-1][1] / theory(depth, length, 1) - 1:+.1%}",
                       f"{by_depth[0][1] / theory(depth, length, 0) - 1:+.1%}", f"{max(tips['error']):.1%}", *cost(run))


def straight() -> None:
    run = solve("straight-k", {**plate(-10, 40, 15), "Geometry/Cracks": "-10, 0.3, 0.2, 0.3"})
    factors = np.array(common.read_table(run.folder / "tips.csv")["K_I"])
    print("\nAn edge crack of 10 goes through a plate of 50 by 15. Its roughness is the largest distance of K from\n"
          "the mean of its two neighbours, away from the faces.")
    common.heading("Asymmetry", "Roughness", "Unknowns", "CPU seconds")
    common.row(f"{abs(factors - factors[::-1]).max() / factors.max():.2%}",
               f"{abs(np.diff(factors[1:-1], 2)).max() / 2 / factors.max():.2%}", *cost(run))


def write() -> None:
    embedded()
    at_surfaces()
    straight()
