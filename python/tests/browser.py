"""Opens pages in Chromium, and reads them as a user would. The tests of the reports build on this."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput

import glofrac

ROOT = Path(__file__).resolve().parents[2]
NOTCH = ROOT / "tests" / "cases" / "small_notch.prm"
SQUARE = ROOT / "tests" / "cases" / "square.prm"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")

PULLED_BY_FORCE = {"Loading/Displacement": "bottom x: 0; bottom y: 0", "Loading/Traction": "top y: t",
                   "Fracture/Split": "none", "Loading/Steps": "12 x 0.05"}

# The values of a chart's pixels, by its first and last ticks.
CHART_VALUES = """
const [shape, pixels] = arguments;
const svg = shape.ownerSVGElement;
const scales = ["x", "y"].map(axis => {
  const group = svg.querySelector(`.${axis}-ticks`);
  const at = [...group.querySelectorAll("path")].map(line => line.getBBox()[axis]);
  const values = [...group.querySelectorAll("text")].map(label => Number(label.textContent));
  return pixel => values[0] + (values.at(-1) - values[0]) * (pixel - at[0]) / (at.at(-1) - at[0]);
});
return pixels.map(([x, y]) => [scales[0](x), scales[1](y)]);
"""

# The titles of the charts that have no curve of any length, and of all drawings whose text is cut off.
FAULTY_DRAWINGS = """
return [...document.querySelectorAll(".figures > svg, .figures > div > svg")].filter(svg => {
  const frame = svg.getBoundingClientRect();
  const shapes = [...svg.querySelectorAll(".series > :is(polyline, polygon, a)")].map(shape => shape.getBBox());
  const isCut = box => box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1;
  return (svg.querySelector(".x-ticks") && !shapes.some(box => box.width + box.height > 0)) ||
         [...svg.querySelectorAll("text")].some(text => isCut(text.getBoundingClientRect()));
}).map(svg => svg.querySelector("title").textContent);
"""


def numbers_in(text: str) -> list[float]:
    return [float(number) for number in re.findall(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]\d+)?", text)]


def run_to_any_end(case: Path, settings: dict[str, Any], output: Path) -> glofrac.Result:
    """Also returns the results of a run that has ended with status 3."""
    try:
        return glofrac.run(case, settings, output)
    except glofrac.NotConverged:
        return glofrac.load(output)


@unittest.skipUnless(CHROMIUM and DRIVER, "chromium and chromedriver are not on the path")
class BrowserTest(unittest.TestCase):
    """After each test, the last page must have no error, no empty chart, and must fit a phone."""

    browser: Any

    @classmethod
    def setUpClass(cls) -> None:
        options = webdriver.ChromeOptions()
        options.binary_location = CHROMIUM
        # Without its cache of whole pages, the browser has to build a page again after Back.
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1300,1400",
                     "disable-features=BackForwardCache"):
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium does not start as root otherwise.
        cls.browser = webdriver.Chrome(service=Service(DRIVER), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})

    def tearDown(self) -> None:
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], [])
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource').length"), 0)
        self.use_phone()
        self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 390)
        self.assertEqual(self.browser.execute_script(FAULTY_DRAWINGS), [])

    def use_phone(self) -> None:
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True})

    def show(self, result: glofrac.Result) -> glofrac.Result:
        """The report is opened far from the other results, since it must need none of them."""
        self.browser.get(Path(shutil.copy(result.folder / "report.html", tempfile.mkdtemp(dir=self.folder))).as_uri())
        return result

    def show_command(self, case: Path, *arguments: str, status: int = 0) -> Path:
        """Runs the program, and opens its report where it is. Returns the folder."""
        output = self.folder / "results"
        done = subprocess.run([os.environ.get("GLOFRAC", "glofrac"), case, *arguments, "--quiet", "--output", output],
                              check=False, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        self.browser.get((output / "report.html").as_uri())
        return output

    def element(self, selector: str) -> Any:
        return self.browser.find_element("css selector", selector)

    def elements(self, selector: str) -> Any:
        return self.browser.find_elements("css selector", selector)

    def texts(self, selector: str) -> list[str]:
        return list(self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(element => element.textContent)", selector))

    def answer(self) -> str:
        return " ".join(self.texts(".answer"))

    def facts(self, section: str) -> dict[str, str]:
        return dict(zip(self.texts(f"#{section} .facts th"), self.texts(f"#{section} .facts td")))

    def chart_titles(self) -> list[str]:
        return self.texts("svg:has(.x-ticks) > title")

    def shape(self, chart: str, name: str) -> Any:
        """The line or band of this name, in the chart whose title starts so."""
        return self.browser.find_element(
            "xpath", f"//*[*[local-name() = 'title' and starts-with(., '{chart}')]]//*[@points and . = '{name}']")

    def curve(self, chart: str, name: str) -> Any:
        """Its points in the units of the axes, which must not be logarithmic."""
        shape = self.shape(chart, name)
        pixels = [[float(part) for part in point.split(",")] for point in shape.get_dom_attribute("points").split()]
        return np.array(self.browser.execute_script(CHART_VALUES, shape, pixels))

    def assert_curve(self, chart: str, name: str, x: Any, y: Any) -> None:
        """Each given point is on the curve, to a thousandth of the largest value."""
        expected = np.column_stack([x, y])
        gaps = np.abs(self.curve(chart, name)[None] - expected[:, None]) / np.abs(expected).max(axis=0)
        self.assertLess(gaps.max(axis=2).min(axis=1).max(), 1e-3)

    def tap(self, element: Any) -> None:
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        finger = ActionBuilder(self.browser, mouse=PointerInput("touch", "finger"), duration=0)
        finger.pointer_action.move_to(element).pointer_down().pointer_up()
        finger.perform()
