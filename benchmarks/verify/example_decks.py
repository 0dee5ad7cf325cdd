"""The linear static examples of CalculiX and FreeCAD as models, against CalculiX's own displacements.

GLOFRAC_DECKS names a folder with their .inp files. Debian has them in calculix-ccx-test and freecad-common.
"""

import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np

import common

TITLE = "The examples of CalculiX and FreeCAD"
ORDER = 57
NEEDS = "GLOFRAC_DECKS"
MOST_PROBES = 400
NONLINEAR = re.compile(r"^\*(PLASTIC|CREEP|CONTACTPAIR|HYPER|USERMATERIAL|DEFORMATIONPLASTICITY|STEP.*NLGEOM(?!=NO))")
SOLID = re.compile("C3D|CPE|CPS|CAX")
Card = tuple[str, list[list[str]]]


def cards_of(text: str) -> list[Card]:
    """Each keyword line, in upper case and without blanks, with the fields of its data lines."""
    cards: list[Card] = []
    for line in text.upper().replace(" ", "").splitlines():
        if re.match(r"\*[A-Z]", line):
            cards.append((line, []))
        elif line and not line.startswith("*") and cards:
            cards[-1][1].append([field for field in line.split(",") if field])
    return cards


def element_types(cards: list[Card]) -> set[str]:
    return {kind for line, _ in cards if line.startswith("*ELEMENT,") for kind in re.findall(r"TYPE=(\w+)", line)}


def is_linear_static(cards: list[Card]) -> bool:
    return (any(line.startswith("*STATIC") for line, _ in cards) and any(map(SOLID.match, element_types(cards)))
            and not any(NONLINEAR.match(line) for line, _ in cards))


def solid_nodes(cards: list[Card]) -> dict[int, list[float]]:
    """The positions of some nodes of the solids, spread over their labels."""
    positions = {int(row[0]): ([float(value.replace("D", "E")) for value in row[1:]] + [0.0] * 3)[:3]
                 for line, rows in cards if line.split(",")[0] == "*NODE" for row in rows}
    used: set[int] = set()
    for line, rows in cards:
        if line.startswith("*ELEMENT,") and (kind := re.search(r"TYPE=(?:C3D|CPE|CPS|CAX)(\d+)", line)):
            numbers = [int(field) for row in rows for field in row]
            used.update(label for k, label in enumerate(numbers) if k % (int(kind.group(1)) + 1))
    # A probe cannot tell nodes apart that lie on each other.
    counts = Counter(tuple(positions[label]) for label in used)
    single = sorted(label for label in used if counts[tuple(positions[label])] == 1)
    return {label: positions[label] for label in single[:: 1 + len(single) // MOST_PROBES]}


def calculix_displacements(deck: Path, labels: list[int]) -> dict[int, list[float]]:
    """Those at the end of the last static step."""
    text = deck.read_text(encoding="latin-1")
    start = [match.end() for match in re.finditer(r"(?im)^\*STATIC", text)][-1]
    end = start + next(re.finditer(r"(?im)^\*END ?STEP", text[start:])).start()
    members = "*NSET,NSET=PROBED\n" + "".join(f"{label},\n" for label in labels)
    model = re.sub(r"(?im)^(?=\*STEP)", members, text[:end], count=1)
    model += "*NODE PRINT,NSET=PROBED,GLOBAL=YES\nU\n*END STEP\n"
    (deck.parent / "own.inp").write_text(model, encoding="latin-1")
    subprocess.run(["ccx", "own"], cwd=deck.parent, stdout=subprocess.DEVNULL, check=True)
    table = (deck.parent / "own.dat").read_text(encoding="latin-1").split("for set PROBED")[-1].splitlines()[2:]
    return {int(row[0]): [float(value) for value in row[1:4]] for row in map(str.split, table[: len(labels)])}


def outcome(source: Path, cards: list[Card]) -> float | str:
    """The largest distance of the two displacements over the largest displacement, or the reason of a refusal."""
    folder = common.OUTPUT / "example_decks" / source.stem
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    deck = Path(shutil.copy(source, folder))
    nodes = solid_nodes(cards)
    dimension = 3 if any(kind.startswith("C3D") for kind in element_types(cards)) else 2
    probes = "; ".join(f"p{label}: displacement at {', '.join(map(str, at[:dimension]))}"
                       for label, at in nodes.items())
    command: list[str | Path] = [common.GLOFRAC, deck, "--quiet", "--output", folder / "run",
                                 "--set", f"Output/Probes={probes}"]
    run = subprocess.run(command, capture_output=True, text=True)
    if "&& ccx " in run.stderr:
        subprocess.run(run.stderr.splitlines()[-1], shell=True, stdout=subprocess.DEVNULL, check=False)
        run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode != 0:
        reason = re.sub(r'^.*?\.(inp|sti)" (line \d+ )?', "", run.stderr.strip().splitlines()[-1])
        reason = reason.split(". ")[0].replace(f"{folder}/", "").removeprefix(f"{source.name}: ")
        return reason if run.returncode == 2 else f"Status {run.returncode}: {reason}"
    history = common.read_table(folder / "run" / "history.csv")
    theirs = calculix_displacements(deck, list(nodes))
    expected = np.array([theirs[label][:dimension] for label in nodes])
    ours = np.array([[history[f"p{label}_{axis}"][-1] for axis in "xyz"[:dimension]] for label in nodes])
    # Some bodies stand still but for rounding.
    scale = max(float(np.linalg.norm(expected, axis=1).max()), 1e-9 * float(np.ptp(np.array(list(nodes.values())))))
    return float(np.linalg.norm(ours - expected, axis=1).max()) / scale


def write() -> None:
    outcomes: dict[str, float | str] = {}
    solid_only: set[str] = set()
    for source in sorted(Path(os.environ[NEEDS]).glob("*.inp")):
        if is_linear_static(cards := cards_of(source.read_text(encoding="latin-1"))):
            outcomes[source.stem] = outcome(source, cards)
            if all(SOLID.match(kind) or kind == "DCOUP3D" for kind in element_types(cards)):
                solid_only.add(source.stem)
    errors = {name: error for name, error in outcomes.items() if isinstance(error, float)}
    close = {name: error for name, error in errors.items() if error <= 0.01}
    print(f"Of all {len(outcomes)} linear static decks with solids, {len(errors)} run, as do"
          f" {len(solid_only & set(errors))} of the {len(solid_only)} that have no other elements. The difference"
          f" is the\nlargest at up to {MOST_PROBES} nodes, over the largest displacement. It is within 1% for"
          f" {len(close)}.\n"
          "[Where the two programs differ](how-to/decks.md#accuracy) explains the others.")
    common.heading("Decks", "Difference, or the reason of the refusal")
    common.row(", ".join(close), "Within 1%")
    for name in sorted(set(errors) - set(close)):
        common.row(name, f"{errors[name]:.1%}")
    for reason in sorted({text for text in outcomes.values() if isinstance(text, str)}):
        common.row(", ".join(name for name, text in outcomes.items() if text == reason), reason.replace("*", "\\*"))
