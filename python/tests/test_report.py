"""Uses the pictures and curves of a report, by mouse, by keyboard and by touch."""

import numpy as np
from selenium import webdriver

import glofrac
from browser import NOTCH, SQUARE, BrowserTest, numbers_in

Keys = webdriver.Keys

# Counts the pixels of the canvas that have the crack's warm colours.
CRACK_PIXELS = """
const canvas = document.querySelector("#crack canvas");
const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
return data.filter((red, k) => k % 4 === 0 && red > data[k + 2] + 60).length;
"""

# The shade of the key that the picture of the stress has at each fraction of its height, from the bottom.
STRESS_SHADES = """
const [heights, done] = arguments;
const key = [...document.querySelectorAll("#stress svg > rect[x]")].map(swatch => swatch.getAttribute("fill"));
const image = new Image();
image.onload = () => {
  const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
  pen.drawImage(image, 0, 0);
  done(heights.map(height => {
    const colour = [...pen.getImageData(image.width / 2, (1 - height) * image.height, 1, 1).data].slice(0, 3);
    return key.indexOf("#" + colour.map(part => part.toString(16).padStart(2, "0")).join(""));
  }));
};
image.src = document.querySelector("#stress image").getAttribute("href");
"""


class Report(BrowserTest):
    def assert_shows_step(self, step: int) -> None:
        self.assertIn(f"Step {step}: t = {step * 2.5e-4:g}", self.element("#step").text)
        self.assertEqual(self.texts("#crack > svg > title, #stress > svg > title"),
                         [f"crack, step {step}", f"von Mises stress, step {step}"])
        self.assertEqual(self.element("#slider").get_property("value"), str(step - 1))
        marker = self.element("#curve .shown")
        point = self.element("#curve polyline").get_dom_attribute("points").split()[step - 1]
        self.assertEqual(",".join(marker.get_dom_attribute(name) for name in ("cx", "cy")), point)

    def readout(self) -> list[float]:
        return numbers_in(self.element("#readout").text)

    def test_the_slider_has_every_step_also_those_before_a_resume_and_keeps_its_place_after_back(self) -> None:
        first = glofrac.run(NOTCH, {"Loading/Steps": "20 x 2.5e-4"})
        self.show(glofrac.run(NOTCH, output=first.folder, resume=True))
        self.assert_shows_step(32)
        self.element("#slider").send_keys(Keys.HOME)
        self.assert_shows_step(1)
        self.assertEqual(self.texts("#crack .tip"), ["1"])
        self.element("#slider").send_keys(Keys.RIGHT)
        self.assert_shows_step(2)
        self.element('#curve [data-step="13"]').click()
        self.assert_shows_step(13)
        self.browser.get("about:blank")
        self.browser.back()
        self.assert_shows_step(13)

    def test_the_stress_has_the_colours_of_its_key(self) -> None:
        # Under its own weight, a hanging square has the stress 1.9 y.
        self.show(glofrac.run(SQUARE, {"Material/Poisson ratio": 0, "Loading/Displacement": "top x: 0; top y: 0",
                                       "Loading/Body force": "y: -1.9", "Geometry/Cells": (20, 20)}))
        self.assertEqual(self.element("#stress .top-of-scale").text, "2")
        heights = [0.2 * shade / 1.9 for shade in range(1, 10)]
        self.assertEqual(self.browser.execute_async_script(STRESS_SHADES, heights), list(range(1, 10)))
        self.assertEqual(self.elements("#crack, #slider"), [])

    def test_coordinates_are_read_off_by_mouse_and_keyboard_announced_and_cleared(self) -> None:
        self.show(glofrac.run(NOTCH))
        self.assertEqual(self.element("#readout").aria_role, "status")
        webdriver.ActionChains(self.browser, 0).move_to_element(self.element("#crack image")).perform()
        np.testing.assert_allclose(self.readout(), [0.5, 0.5], atol=0.01)
        webdriver.ActionChains(self.browser, 0).move_to_element(self.element("h1")).perform()
        self.assertEqual(self.readout(), [])

        for leave in (Keys.ESCAPE, Keys.TAB):
            self.element("#stress").send_keys(Keys.RIGHT, Keys.RIGHT, Keys.UP, Keys.UP)
            x, y = self.readout()
            self.assertGreater(x, 0.52)
            self.assertAlmostEqual(y - 0.5, 2 * (x - 0.5), delta=0.003)
            self.element("#stress").send_keys(leave)
            self.assertEqual(self.readout(), [])

    def test_a_finger_moves_through_the_steps_and_reads_off_coordinates(self) -> None:
        self.use_phone()
        self.show(glofrac.run(NOTCH))
        self.assertLess(self.element("#trust").location["y"], 500)
        self.tap(self.element("#earlier"))
        self.assert_shows_step(31)
        self.tap(self.element('#curve [data-step="8"]'))
        self.assert_shows_step(8)
        self.tap(self.element("#stress image"))
        np.testing.assert_allclose(self.readout(), [0.5, 0.5], atol=0.01)
        self.tap(self.element("#later"))
        self.assert_shows_step(9)
        self.assertEqual(self.readout(), [])

    def test_a_measured_curve_lies_over_the_result_and_looks_like_no_other(self) -> None:
        history = glofrac.run(NOTCH).history
        rows = zip(history["displacement_y"], history["force_y"])
        text = "Test 7\nu;F\n" + "".join(f"{u:.6f};{force:.6f}\n" for u, force in rows).replace(".", ",")
        (self.folder / "test 7.csv").write_text(text, encoding="utf-8")
        self.show_command(NOTCH, "--compare", "--set", f"Output/Measured curve={self.folder / 'test 7.csv'}")
        self.assert_curve("force_y", "measured", history["displacement_y"], history["force_y"])
        measured = self.shape("force_y", "measured")
        for method in ("global-local", "single-scale"):
            for style in ("stroke", "stroke-dasharray"):
                self.assertNotEqual(measured.value_of_css_property(style),
                                    self.shape("force_y", method).value_of_css_property(style))

    def test_a_measured_band_spans_its_two_columns(self) -> None:
        (self.folder / "band.csv").write_text("u,low,high\n0,0,0\n0.004,0.4,0.6\n0.008,0.1,0.3\n", encoding="utf-8")
        self.show(glofrac.run(NOTCH, {"Output/Measured curve": self.folder / "band.csv"}))
        self.assertEqual(self.shape("force_y", "measured").tag_name, "polygon")
        self.assert_curve("force_y", "measured", [0, 0.004, 0.008, 0.008, 0.004], [0, 0.4, 0.1, 0.3, 0.6])
        self.assertCountEqual(self.texts("#curve .key"), ["global-local", "measured"])

    def test_a_crack_in_3d_grows_with_the_slider_and_turns(self) -> None:
        self.show(glofrac.run(NOTCH, {
            "Dimension": 3, "Geometry/Size": (1, 1, 0.25), "Geometry/Cells": (6, 6, 1), "Fracture/Length scale": 0.1,
            "Loading/Displacement": "bottom x: 0; bottom y: 0; bottom z: 0; top x: t / 20; top y: t",
            "Loading/Steps": "1 x 1e-3; 1 x 1.5e-2"}))
        oblique = self.browser.execute_script(CRACK_PIXELS)
        self.assertGreater(oblique, 1000)
        # Dragging down tilts the view until it looks along y, at the whole face of the crack.
        canvas = self.element("#crack canvas")
        webdriver.ActionChains(self.browser).drag_and_drop_by_offset(canvas, 0, 150).perform()
        from_above = self.browser.execute_script(CRACK_PIXELS)
        self.assertGreater(from_above, 1.2 * oblique)
        canvas.send_keys("+")
        self.assertAlmostEqual(self.browser.execute_script(CRACK_PIXELS) / from_above, 1.2**2, delta=0.05)
        self.tap(self.element('[data-zoom="body"]'))
        self.assertEqual(self.browser.execute_script(CRACK_PIXELS), from_above)
        self.element("#slider").send_keys(Keys.HOME)
        self.assertEqual(self.browser.execute_script(CRACK_PIXELS), 0)
