"""The quenched ceramic strip with both methods."""

import common

TITLE = "Quenched strip"
ORDER = 80


def write() -> None:
    print("`prm/quenched_strip.prm` has no flaw and no local domain at the start. The")
    print("[gallery](evidence/gallery.md#quenched-strip) shows its long and short cracks. The cooled edge is")
    print("uniform, so rounding errors decide where they lie, and only sums can agree between the methods.")
    common.heading("Method", "Length of all cracks, mm", "Fracture energy", "Elastic energy", "Unknowns at the end")
    for method in ("global-local", "single-scale"):
        history = common.run("quenched_strip", method, f"Method={method}", "Output/Field interval=0").history
        sums = (f"{history[name][-1]:.4g}" for name in ("crack_size", "fracture_energy", "elastic_energy"))
        common.row(method, *sums, f"{history['local_dofs'][-1]:.0f}")
