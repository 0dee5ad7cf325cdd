#!/usr/bin/env python3
"""Runs the three commands at the top of the README, and draws their pictures into doc/images."""

import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from common import ROOT, Run, prepare, read_table, run
from vtu import unpack

WIDTH, HEIGHT = 300, 170
Box = tuple[float, float, float, float]  # Left, top, width and height.


def label(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'


def elements(folder: Path, name: str, component: int) -> list[tuple[list[tuple[float, float]], float]]:
    """The corners of each visible element in the last step, and the mean of a field's component on it."""
    result = []
    for mesh in ("global", "local"):
        root = ElementTree.parse(max(folder.glob(f"{mesh}-*.vtu"))).getroot()
        points = unpack(root.findall(".//Points/DataArray")[0])
        array = root.findall(f".//DataArray[@Name='{name}']")[0]
        values = unpack(array)[component::int(array.get("NumberOfComponents", 1))]
        covered = [unpack(found) for found in root.findall(".//DataArray[@Name='fictitious']")]
        for first in range(0, len(values), 4):
            if not (covered and covered[0][first]):
                corners = [(points[3 * (first + k)], points[3 * (first + k) + 1]) for k in (0, 1, 3, 2)]
                result.append((corners, sum(values[first:first + 4]) / 4))
    return result


def body(result: Run, name: str, component: int, largest: float, box: Box) -> str:
    """Draws the mesh, coloured from pale blue at 0 to red at the largest value."""
    cells = elements(result.folder, name, component)
    right, top = (max(corner[axis] for corners, _ in cells for corner in corners) for axis in (0, 1))
    scale = min(box[2] / right, box[3] / top)
    shapes = []
    for corners, value in cells:
        fraction = min(max(value / largest, 0), 1)
        fill = f"rgb({215 - 25 * fraction:.0f},{228 - 208 * fraction:.0f},{242 - 222 * fraction:.0f})"
        outline = " ".join(f"{box[0] + scale * x:.2f},{box[1] + scale * (top - y):.2f}" for x, y in corners)
        shapes.append(f'<polygon points="{outline}" fill="{fill}" stroke="{fill}" stroke-width="0.3"/>')
    return "".join(shapes)


def chart(xs: list[float], ys: list[float], ends: tuple[float, float], names: tuple[str, str], box: Box) -> str:
    """Draws a curve on axes that go from 0 to `ends`."""
    left, top, width, height = box
    line = " ".join(f"{left + width * x / ends[0]:.1f},{top + height * (1 - y / ends[1]):.1f}" for x, y in zip(xs, ys))
    return (f'<path d="M{left} {top}v{height}h{width}" fill="none" stroke="#555"/>'
            f'<polyline points="{line}" fill="none" stroke="#1f5fa8" stroke-width="2"/>'
            + label(left - 4, top + 8, f"{ends[1]:g}", "end") + label(left - 4, top + height + 12, "0", "end")
            + label(left + width, top + height + 12, f"{ends[0]:,g}", "end")
            + label(left + width / 2, top + height + 25, names[0]) + label(left, top - 6, names[1], "start"))


def save(name: str, shapes: str) -> None:
    svg = (f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" '
           f'font-size="11">{shapes}</svg>')
    subprocess.run(["rsvg-convert", "--zoom", "1.4", "--background-color", "white",
                    "--output", ROOT / "doc" / "images" / f"job_{name}.png"], input=svg.encode(), check=True)


def main() -> None:
    if not shutil.which("rsvg-convert"):
        raise SystemExit("rsvg-convert is missing; run scripts/setup --with librsvg2-bin")
    prepare()

    panel = run("concrete_panel", "readme")
    forces = [0, *(force / 1000 for force in panel.history["force_y"])]
    save("load", body(panel, "phase_field", 0, 1, (6, 18, 134, 134))
         + chart([0, *panel.history["t"]], forces, (0.8, 8), ("Displacement, mm", "Force, kN"), (168, 22, 124, 115))
         + label(292, 44, f"{panel.summary['peak_force'] / 1000:.1f} kN", "end"))

    specimen = run("k_compact_tension", "readme")
    factor = read_table(specimen.folder / "tips.csv")["K_I"][0]
    save("k", body(specimen, "stress", 4, 150, (8, 8, 160, 154))
         + '<path d="M8 85h96" stroke="black" stroke-width="1.2"/>'
         + label(178, 78, f"K = {factor:.0f} MPa √mm", "start") + label(178, 98, "Red: opening stress", "start"))

    plate = run("life_centre_crack", "readme")
    save("life", chart(plate.history["cycles"], plate.history["crack_size"], (700_000, 80),
                       ("Cycles", "Half length of the crack, mm"), (28, 22, 262, 115))
         + label(266, 44, f"{round(plate.summary['life'], -3):,.0f} cycles", "end"))


if __name__ == "__main__":
    main()
