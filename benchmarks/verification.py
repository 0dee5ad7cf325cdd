#!/usr/bin/env python3
"""Writes doc/verification.md, which compares glofrac with closed forms and handbooks.

    benchmarks/verification.py [MODULE]...

Each module in benchmarks/verify gives one section. It has a TITLE, an ORDER, and a function write() that prints the
section's Markdown. With names, only those sections are made anew.
"""

import common
from page import write_page

PAGE = common.ROOT / "doc" / "verification.md"
INTRODUCTION = """# Verification

This page compares glofrac with closed forms and handbook solutions. What is fitted is marked so.
`benchmarks/verification.py` runs every case and writes the page, and ctest runs small versions of them.

Global-local is the default method, and single-scale refines the whole mesh. l is the length scale, d the phase field
and a the size of a crack. Cells are fine elements, and unknowns their degrees of freedom. The
[glossary](reference/glossary.md) has the other terms.
"""


if __name__ == "__main__":
    write_page(PAGE, INTRODUCTION, "verify")
