"""Makes a page of the manual from runs."""

import contextlib
import importlib
import io
import os
import pkgutil
import sys
from pathlib import Path

import common


def write_page(page: Path, introduction: str, package: str) -> None:
    """Each module of the package has a TITLE, an ORDER, and a function write() that prints its section's Markdown.

    If the command line names modules, only their sections are made anew. A module may name a variable of the
    environment that it NEEDS.
    """
    names = [module.name for module in pkgutil.iter_modules([str(common.ROOT / "benchmarks" / package)])]
    wanted = sys.argv[1:] or names
    if unknown := set(wanted) - set(names):
        raise SystemExit(f"There is no section {', '.join(sorted(unknown))}. Choose from {', '.join(names)}.")
    common.prepare()
    modules = {name: importlib.import_module(f"{package}.{name}") for name in names}
    for name in wanted:
        if (variable := getattr(modules[name], "NEEDS", None)) and variable not in os.environ:
            print(f"The section {name} stays as it is, since {variable} is not set.")
            continue
        with contextlib.redirect_stdout(io.StringIO()) as text:
            modules[name].write()
        print(text.getvalue())
        stored = page.read_text(encoding="utf-8").split("\n## ")[1:] if page.exists() else []
        sections = {title: body for title, _, body in (section.partition("\n") for section in stored)}
        sections[modules[name].TITLE] = text.getvalue()
        titles = [module.TITLE for module in sorted(modules.values(), key=lambda module: int(module.ORDER))]
        body = "".join(f"\n## {title}\n\n{sections[title].strip()}\n" for title in titles if title in sections)
        page.write_text(introduction + body, encoding="utf-8")
