#!/usr/bin/env python3
"""Writes doc/evidence/validation.md, which compares glofrac's material models with experiments and closed forms.

    benchmarks/validation.py [MODULE]...

Each module in benchmarks/validate gives one section. With names, only those sections are made anew.
"""

import common
from page import write_page

INTRODUCTION = """# Validation

This page compares the cohesive model, the strength surface and fatigue with experiments and closed forms, and says
where each constant is from. Units are N and mm. `benchmarks/validation.py` runs every case and writes the page,
and ctest runs small versions of them. The measured figures are read from digitized copies of the authors' plots.

Global-local is the default method, and single-scale refines the whole mesh. Gc is the toughness, ft the tensile
strength, l the length scale and d the phase field. The [glossary](../reference/glossary.md) has the other terms.
"""

if __name__ == "__main__":
    write_page(common.ROOT / "doc" / "evidence" / "validation.md", INTRODUCTION, "validate")
