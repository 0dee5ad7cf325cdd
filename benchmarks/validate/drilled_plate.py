"""The curved crack in Réthoré's drilled plate."""

import numpy as np

import common
from validate import METHODS, broken_nodes, run

TITLE = "A crack path under compression"
ORDER = 4
MEASURED = [(60.3, 22.7), (55.6, 25.6), (49.4, 28.2), (44.0, 29.6), (35.2, 30.9), (24.9, 31.3)]


def write() -> None:
    print("""`pmma_drilled_plate` is the specimen of Réthoré 2018, with AT1, default settings and the constants of
the half disc. Nothing is fitted. The table has the distance from points of the measured path to the middle of our
crack. The aim is 1. The crack kinks where its seed ends, 1.5 l short of the notch's tip, so the first distances
go with l. It is 0.3 here; with 0.5 they reach 1.04, with either method.""")
    common.heading("Method", *(f"({x:g}, {y:g})" for x, y in MEASURED))
    for method in METHODS[:1]:
        nodes = np.array(broken_nodes(run("pmma_drilled_plate", "path", method)))
        middle = np.array([nodes[nodes[:, 0] == x].mean(axis=0) for x in np.unique(nodes[:, 0])])
        common.row(method, *(f"{np.linalg.norm(middle - point, axis=1).min():.2f}" for point in MEASURED))
