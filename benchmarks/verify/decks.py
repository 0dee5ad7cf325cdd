"""K under residual stress, spin and heat, from decks and from the results of CalculiX."""

import math
import subprocess
from collections.abc import Callable
from pathlib import Path

import common
import glofrac

TITLE = "Residual stress, spin and heat"
ORDER = 56
FOLDER = common.OUTPUT / "decks"
STEEL = ("*MATERIAL,NAME=STEEL\n*ELASTIC\n210000,0.3\n*DENSITY\n7.8e-9\n*EXPANSION\n1.2e-5\n"
         "*SOLID SECTION,ELSET=ALL,MATERIAL=STEEL\n")
Point = tuple[float, float]


class Grid:
    """Elements of eight nodes on a mapped unit square."""

    def __init__(self, kind: str, counts: tuple[int, int], place: Callable[[float, float], Point]) -> None:
        self.nodes: dict[Point, int] = {}
        self.elements = f"*ELEMENT,TYPE={kind},ELSET=ALL\n"
        for number in range(counts[0] * counts[1]):
            points = [place((number % counts[0] + i / 2) / counts[0], (number // counts[0] + j / 2) / counts[1])
                      for i, j in [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]]
            labels = [self.nodes.setdefault((round(x, 9), round(y, 9)), len(self.nodes) + 1) for x, y in points]
            self.elements += ",".join(map(str, [number + 1, *labels])) + "\n"

    def each(self, line: Callable[[float, float], str]) -> str:
        """A data line for each node for which there is a text."""
        return "".join(f"{label},{text}\n" for (x, y), label in self.nodes.items() if (text := line(x, y)))

    def deck(self, name: str, model: str, step: str) -> Path:
        FOLDER.mkdir(parents=True, exist_ok=True)
        path = FOLDER / f"{name}.inp"
        path.write_text("*NODE,NSET=NALL\n" + self.each(lambda x, y: f"{x},{y},0") + self.elements + STEEL + model
                        + "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nNALL,0\n*STEP\n*STATIC\n" + step + "*END STEP\n")
        return path


def k_of(case: Path, settings: dict[str, str]) -> float:
    result = glofrac.run(case, settings, FOLDER / "run")
    return common.read_table(result.folder / "tips.csv")["K_I"][-1]


def show(name: str, found: float, expected: float) -> None:
    common.row(name, f"{expected:.4g}", f"{found:.4g}", f"{found / expected - 1:+.2%}")


def held_at_ends(grid: Grid) -> str:
    return "*BOUNDARY\n" + grid.each(lambda x, y: "1,2" if (x, y) == (0, -420) else "2,2" if abs(y) == 420 else "")


def weld() -> None:
    """A plate that is held along the weld and cooled has its stress, which CalculiX then writes."""
    grid = Grid("CPS8", (60, 2), lambda u, v: (400 * (2 * u - 1) ** 3 + 20 * (2 * u - 1), 840 * v - 420))
    cooling = grid.each(lambda x, y: f"{-200 / 2.52 * (1 - (x / 10) ** 2) / (1 + (x / 10) ** 4):.10g}")
    grid.deck("weld", held_at_ends(grid), "*TEMPERATURE\n" + cooling + "*EL FILE\nS\n")
    subprocess.run(["ccx", "weld"], cwd=FOLDER, stdout=subprocess.DEVNULL, check=True)
    plate = Grid("CPS8", (21, 21), lambda u, v: (840 * u - 420, 840 * v - 420))
    held = plate.deck("plate", held_at_ends(plate), "")
    sources = {"an expression": {"Loading/Initial stress": "yy: 200 * (1 - (x / 10)^2) / (1 + (x / 10)^4)"},
               "a `.frd` file": {"Loading/Fields": f"weld: {FOLDER / 'weld.frd'}", "Loading/Initial stress": "weld"}}
    for source, settings in sources.items():
        for half, factor in [(5, 0.8572), (10, 0.4551), (20, 0.0851)]:
            show(f"Across a weld, a/c = {half / 10:g}, from {source}",
                 k_of(held, {"Geometry/Cracks": f"{-half}, 3, {half}, 3", **settings}),
                 factor * 200 * math.sqrt(math.pi * half))


def disc() -> None:
    def place(u: float, v: float) -> Point:
        x, y = 2 * u - 1, 2 * v - 1
        return 100 * x * math.sqrt(1 - y * y / 2), 100 * y * math.sqrt(1 - x * x / 2)

    grid = Grid("CPS8", (10, 10), place)
    supports = grid.each(lambda x, y: "1,1" if x == 0 and abs(y) == 100 else "2,2" if y == 0 and abs(x) == 100 else "")
    deck = grid.deck("disc", "*BOUNDARY\n" + supports, "*DLOAD\nALL,CENTRIF,4e6,0,0,0,0,0,1\n")
    stress = 3.3 / 8 * 7.8e-9 * 4e6 * 100**2
    show("A rotating disc, with a slanted centre crack of a/R = 0.1", k_of(deck, {"Geometry/Cracks": "-8, -6, 8, 6"}),
         stress * math.sqrt(math.pi * 10) * (1 + (1.5 - 1.9 / 3.3 / 2) * 0.1**2))


def pipe() -> None:
    grid = Grid("CAX8", (4, 100), lambda u, v: (995 + 10 * u, 1000 * (2 * v - 1) ** 3 + 100 * (2 * v - 1)))
    deck = grid.deck("pipe", "*BOUNDARY\n" + grid.each(lambda x, y: "2,2" if y == -1100 else ""),
                     "*TEMPERATURE\n" + grid.each(lambda x, y: f"{10 * (x - 995):.10g}"))
    ratio = 0.1
    bending = 1.122 - 1.4 * ratio + 7.33 * ratio**2 - 13.08 * ratio**3 + 14 * ratio**4
    show("A pipe of R/t = 100 that is cooled within, with a crack of a/t = 0.1 around its bore",
         k_of(deck, {"Geometry/Cracks": "994, 0.3, 996, 0.3"}), 2.52 * 100 / (2 * 0.7) * math.sqrt(math.pi) * bending)


def write() -> None:
    print("Each case is a deck, run with its crack and nothing else. The weld has the stress"
          " σ₀ (1 − ξ²) / (1 + ξ⁴), with ξ = x/c.\n"
          "The disc is compared with the series of Rooke and Tweed, and the pipe with Tada's strip in bending.")
    common.heading("Case", "Expected K", "Found", "Difference")
    weld()
    disc()
    pipe()
