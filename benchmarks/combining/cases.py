"""What a random case consists of, and the frame of units and position in which it is written."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

Point = tuple[float, ...]

SIDE = 20.0  # The body is about so many mm wide and high. Cases are drawn on the unit square.
DEPTH = 0.25


@dataclass(frozen=True)
class Frame:
    """The units and the position in which a case is written."""

    length: float = 1.0
    stress: float = 1.0
    time: float = 1.0
    thickness: float = 1.0
    mirror: int | None = None
    shift: Point = (0.0, 0.0, 0.0)

    def sign(self, axis: int) -> int:
        return -1 if self.mirror == axis else 1

    def point(self, p: Point) -> Point:
        return tuple(((1 - c if self.mirror == i else c) + self.shift[i]) * SIDE * self.length for i, c in enumerate(p))

    def unit(self, axis: int) -> str:
        """Returns the expression of a coordinate of the unit square."""
        c = f"({'xyz'[axis]} / {SIDE * self.length!r} - {self.shift[axis]!r})"
        return f"(1 - {c})" if self.mirror == axis else c

    def side(self, name: str) -> str:
        return {"top": "bottom", "bottom": "top"}[name] if self.mirror == 1 else name


@dataclass
class Case:
    """All that is drawn. Lengths are fractions of SIDE, and t runs to about 1."""

    seed: int
    dim: int = 2
    plane: str = "strain"
    mesh: str = "rectangle"
    cells: int = 8
    refinements: int = 2
    degree: str = "automatic"
    waist: float = 0.0
    inner: float = 0.0
    ell: float = 0.0
    cracks: list[tuple[Point, Point]] = field(default_factory=list)
    slits: list[tuple[Point, Point]] = field(default_factory=list)
    discs: list[tuple[Point, Point, float]] = field(default_factory=list)
    holes: list[tuple[Point, float]] = field(default_factory=list)
    region: str = ""
    contrast: float = 1.0
    young: float = 1.0
    poisson: float = 0.0
    strength: float = 1.0
    model: str = "AT2"
    split: str = ""
    plastic: bool = False
    steel_layer: bool = False  # The layer yields and has no crack model.
    flow_table: bool = False  # The hardening is given by a table.
    fiber_angle: float | None = None  # The material is orthotropic.
    friction: float = 0.0
    pin: bool = False  # A loose pin fills the first hole.
    wall: bool = False  # The side x = 0 lies against an obstacle.
    fatigue: str = ""
    drive: str = "tension"
    extras: list[str] = field(default_factory=list)
    stepping: str = "listed"
    load_ratio: float = 0.1
    step_factor: int = 1  # So many listed steps are taken as one.
    options: dict[str, str] = field(default_factory=dict)

    def tags(self) -> list[str]:
        flags = {"curved": self.waist, "cracks": self.cracks, "slits": self.slits, "discs": self.discs,
                 "holes": self.holes, "plastic": self.plastic, "steel-layer": self.steel_layer,
                 "flow-table": self.flow_table, "orthotropic": self.fiber_angle is not None,
                 "friction": self.friction, "pin": self.pin, "wall": self.wall,
                 "fatigue": self.fatigue, self.region: self.region,
                 "degree-" + self.degree: self.degree != "automatic", "split-" + self.split: self.split}
        return ["3D" if self.dim == 3 else self.plane, self.mesh, self.model, *(k for k, v in flags.items() if v),
                "by-" + self.drive, *self.extras, self.stepping,
                *[f"R={self.load_ratio}"] * (self.stepping == "cycles"),
                *(f"{k.split('/')[1]}={v}".replace(" ", "") for k, v in self.options.items())]


def measure(c: Case) -> float:
    """Returns the section of the body in mm^2."""
    if c.plane == "axisymmetric":
        return math.pi * ((1 + c.inner) ** 2 - c.inner**2) * SIDE**2
    return SIDE * (SIDE * DEPTH if c.dim == 3 else 1)


def force_unit(f: Frame) -> float:
    return f.stress * f.length**2 * f.thickness
