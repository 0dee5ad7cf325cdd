"""Stress intensity factors of sharp cracks in the plane, against the handbooks and converged runs."""

import math
import random

import common
from verify import METHODS, gmsh_mesh, solve

TITLE = "Stress intensity factors"
ORDER = 50
MODULUS = 210000 / (1 - 0.3**2)
STRIP = """SetFactory("OpenCASCADE");
Rectangle(1) = {{0, 0, 0, 100, 400}};
Mesh.MeshSizeMin = {0};
Mesh.MeshSizeMax = {0};
"""


def edge_crack(fraction: float) -> float:
    """K over sigma sqrt(pi a) for an edge crack of a / W = fraction, by Tada's formula, which is good to 0.5%."""
    angle = math.pi * fraction / 2
    bulge = 0.752 + 2.02 * fraction + 0.37 * (1 - math.sin(angle)) ** 3
    return math.sqrt(math.tan(angle) / angle) * bulge / math.cos(angle)


def compact_tension(fraction: float) -> float:
    """K B sqrt(W) / P by Srawley's fit, which ASTM E399 uses."""
    polynomial = 0.886 + 4.64 * fraction - 13.32 * fraction**2 + 14.72 * fraction**3 - 5.6 * fraction**4
    return (2 + fraction) / math.sqrt((1 - fraction) ** 3) * polynomial


def shipped() -> None:
    print("All runs have `Fracture/Model = none` and default settings, and nothing is fitted. For the shipped\n"
          "cases, the table shows how far `tips.csv` is from the handbook, at the worse tip where there are two.\n"
          "G is compared with (K_I² + K_II²) / E′.")
    straight = 100 * math.sqrt(math.pi * 10)
    cases = [("k_edge_crack", 1.66 * 100 * math.sqrt(math.pi * 30), 0.0),
             ("k_compact_tension", compact_tension(0.5) * 10000 / (25 * math.sqrt(50)), 0.0),
             ("k_inclined_crack", straight * 0.75, straight * math.sqrt(3) / 4),
             ("k_penny_crack", 2 * straight / math.pi, 0.0)]
    common.heading("Case", "Method", "Handbook K_I", "K_I", "K_II", "G", "Column `error`", "Unknowns")
    for name, opening, sliding in cases:
        for method in METHODS:
            run = common.run(name, method, f"Method={method}")
            tips = common.read_table(run.folder / "tips.csv")
            expected = {"K_I": opening, "K_II": sliding, "G": (opening**2 + sliding**2) / MODULUS}
            errors = [f"{max((value / wanted - 1 for value in tips[column]), key=abs):+.1%}" if wanted else ""
                      for column, wanted in expected.items()]
            common.row(f"`{name}`", method, f"{opening:.1f}", *errors, f"{max(tips['error']):.1%}",
                       run.summary["local_dofs"])


def hard_cases() -> None:
    print("\nThese cases of `tests/cases/tips` each have something that a plain domain integral gets wrong. K is the\n"
          "size of (K_I, K_II). The values for centre cracks are those of an infinite plate, so they lack up to 1%.")
    cases = [("thermal_step", "A crack in a weld that shrinks", 1396),
             ("expansion_k", "The expansion jumps just ahead of the tip", 3578),
             ("jump_k", "The temperature does", 3578),
             ("bimaterial", "An interface under tension", 561),
             ("interface_k", "An interface under crack pressure", 796),
             ("simplex_K", "A deep crack in triangles", 8371),
             ("diagonal_KII", "A crack through the corners of cells", 396.3),
             ("plastic_K", "A yielding specimen, against √(E′ J) on a wide contour", 10785),
             ("no_tips", "A crack of less than half a global cell", 283),
             ("half_model_k", "A crack on a plane of symmetry", 1612),
             ("meshed_crack_k", "A crack in the mesh", 830)]
    common.heading("Case", "What it has", "K", *METHODS)
    for name, what, expected in cases:
        errors = []
        for method in METHODS:
            folder = common.OUTPUT / "verification" / name / method
            common.measure([common.GLOFRAC, common.ROOT / "tests" / "cases" / "tips" / f"{name}.prm", "--quiet",
                            "--output", folder, "--set", f"Method={method}"])
            tips = common.read_table(folder / "tips.csv")
            errors.append(f"{math.hypot(tips['K_I'][-1], tips['K_II'][-1]) / expected - 1:+.1%}")
        common.row(f"`{name}`", what, expected, *errors)


def random_cracks() -> None:
    generator = random.Random(1)
    meshes = [gmsh_mesh(f"strip{size}", 2, STRIP.format(size)) for size in (6, 12, 25)]
    errors: dict[str, list[tuple[float, float]]] = {"edge": [], "slanted edge": [], "slanted inner": []}
    from_handbook = []
    for number in range(51):
        kind = list(errors)[number % 3]
        angle = 0 if kind == "edge" else generator.uniform(-1.1, 1.1)
        length = generator.uniform(2, 40 if kind == "slanted inner" else 70)
        x, y = generator.uniform(10, 50) if kind == "slanted inner" else 0, generator.uniform(180, 220)
        case = {"Geometry/Shape": "file", "Geometry/Mesh file": generator.choice(meshes),
                "Geometry/Cracks": f"{x}, {y}, {x + length * math.cos(angle)}, {y + length * math.sin(angle)}",
                "Geometry/Places": "a: point 0, 0; b: point 100, 0", "Material/Young modulus": 210000,
                "Material/Poisson ratio": 0.3, "Fracture/Model": "none", "Loading/Traction": "top y: t; bottom y: -t",
                "Loading/Displacement": "a x: 0; a y: 0; b y: 0"}
        tips = common.read_table(solve("random-k", case).folder / "tips.csv")
        converged = common.read_table(solve("random-k", {**case, "Local domain/K tolerance": 5e-4}).folder / "tips.csv")
        for row, error in enumerate(tips["error"]):
            miss = math.hypot(*(tips[mode][row] - converged[mode][row] for mode in ("K_I", "K_II")))
            errors[kind].append((miss / math.hypot(converged["K_I"][row], converged["K_II"][row]), error))
        if kind == "edge":
            from_handbook.append(tips["K_I"][0] / (edge_crack(length / 100) * math.sqrt(math.pi * length)) - 1)
    print("\nRandom cracks of 2 to 70 lie in a strip of 100 by 400, whose triangles measure 6, 12 or 25. Each is\n"
          "compared with a run at a twentieth of the tolerance. The straight edge cracks are also "
          f"{min(from_handbook):+.1%} to {max(from_handbook):+.1%} from Tada's\nformula.")
    common.heading("17 cracks each", "Tips", "Largest error of K", "Within twice the column `error`")
    for kind, rows in errors.items():
        common.row(kind.capitalize(), len(rows), f"{max(rows)[0]:.2%}", sum(true < 2 * told for true, told in rows))


def write() -> None:
    shipped()
    hard_cases()
    random_cracks()
