"""The sections of doc/evidence/validation.md, and what they share."""

import common
import vtu

METHODS = ("global-local", "single-scale")


def run(case: str, label: str, method: str, *settings: str) -> common.Run:
    """Runs a case of prm/, and writes the fields of its last step only."""
    return common.run(case, f"{label}-{method}", f"Method={method}", "Output/Field interval=0",
                      "Output/Checkpoint interval=0", *settings)


def broken_nodes(result: common.Run, step: int | None = None, level: float = 0.9) -> list[tuple[float, float]]:
    """The fine nodes in a crack, at the last step by default."""
    field = vtu.phase_field(result.folder, step or int(result.history["step"][-1]))
    return [node for node, d in field.items() if d > level]
