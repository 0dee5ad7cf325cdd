"""Reads the page of a sweep, and follows its links."""

import csv
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

from browser import NOTCH, PULLED_BY_FORCE, ROOT, SQUARE, BrowserTest, numbers_in


def column_of(folder: Path, name: str) -> list[str]:
    with open(folder / "sweep.csv", encoding="utf-8") as file:
        return [row[name] for row in csv.DictReader(file)]


class SweepPage(BrowserTest):
    def test_peaks_stand_against_the_swept_value_and_one_that_was_not_reached_is_marked(self) -> None:
        folder = self.show_command(NOTCH, "--sweep", "Fracture/Toughness=2e-3|2.7e-3|2e-2")
        peaks = [float(text) for text in column_of(folder, "peak_force")]
        self.assertEqual(column_of(folder, "peak_reached"), ["true", "true", "false"])
        np.testing.assert_allclose(numbers_in(self.answer()), [peaks[0], peaks[1], 1], rtol=1e-4)
        self.assertIn("not reached a peak", self.answer())
        self.assert_curve("peak force against Fracture/Toughness", "peak force", [2e-3, 2.7e-3, 2e-2], peaks)
        self.assertEqual([dot.get_dom_attribute("href") for dot in self.elements("a:has(.lower-bound)")],
                         ["run-2/report.html"])
        self.assertEqual(["not reached" in text for text in self.texts(".members td:nth-child(3)")],
                         [False, False, True])

        self.element(".members tr:nth-child(3) a").send_keys(webdriver.Keys.ENTER)
        self.assertAlmostEqual(numbers_in(self.answer())[0], peaks[1], places=4)
        self.element("nav a").click()
        self.use_phone()
        self.tap(self.element('svg a[href="run-2/report.html"]'))
        WebDriverWait(self.browser, 10).until(lambda browser: "run-2" in browser.current_url)
        self.assertIn("No peak was reached", self.answer())
        self.browser.back()
        self.assertIn("sweep", self.browser.title)

    def test_the_key_names_each_of_many_curves_and_picks_one_out(self) -> None:
        self.show_command(SQUARE, "--sweep", "Geometry/Thickness=" + "|".join(map(str, range(1, 13))),
                          "--set", "Loading/Steps=2 x 1e-3")
        self.assertEqual(self.texts("#curves .key"), [f"run-{k}: {k + 1}" for k in range(12)])
        curves = self.elements("#curves .series")
        self.assertEqual(len({line.value_of_css_property("stroke") for line in self.elements("#curves polyline")}), 12)
        self.tap(self.elements("#curves .key text")[4])
        self.assertEqual([k for k, curve in enumerate(curves) if curve.value_of_css_property("opacity") == "1"], [4])

    def test_limit_loads_are_results_and_warnings_are_shown(self) -> None:
        settings = [word for path, value in PULLED_BY_FORCE.items() for word in ("--set", f"{path}={value}")]
        self.show_command(NOTCH, "--sweep", "Fracture/Length scale=0.045|0.02", *settings,
                          "--set", "Loading/Steps=4 x 0.15", status=3)
        self.assertEqual(self.facts("answer")["Members"], "2 (limit load: 2)")
        self.assertNotIn("fail", self.element("main").text)
        self.assertIn("length scale 0.02", self.element(".members .warning").text)

    def test_k_has_one_line_for_each_value_of_a_second_parameter(self) -> None:
        folder = self.show_command(ROOT / "prm" / "k_edge_crack.prm", "--sweep", "Material/Plane=strain|stress",
                                   "--sweep", "Material/Poisson ratio=0.1|0.3")
        self.assertEqual(self.chart_titles(), ["K_max against Material/Poisson ratio"])
        self.assert_curve("K_max", "Plane = stress", [0.1, 0.3], [float(k) for k in column_of(folder, "K_max")[2:]])
        self.assertNotIn("peak", self.element("main").text)

    def test_lives_stand_against_values_that_are_no_numbers(self) -> None:
        folder = self.show_command(ROOT / "prm" / "life_centre_crack.prm", "--sweep", "Loading/Steps=1 x 200|1 x 300",
                                   "--set", "Crack growth/Tolerance=0.1")
        lives = [float(text) for text in column_of(folder, "life")]
        np.testing.assert_allclose(numbers_in(self.answer()), lives[::-1], rtol=1e-4)
        self.assertEqual(self.chart_titles(), ["life in cycles against Loading/Steps", "crack_size against cycles"])
        self.assertEqual(self.texts("#answer .x-ticks text"), ["1 x 200", "1 x 300"])
