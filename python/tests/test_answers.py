"""Each kind of run has a report that opens with its answer, and says how far to trust it."""

import math

import numpy as np

import glofrac
from browser import NOTCH, PULLED_BY_FORCE, ROOT, SQUARE, BrowserTest, numbers_in, run_to_any_end

# A uniform bar under a cyclic stress, which breaks after 843 cycles.
WORN_BAR = {"Geometry/Cells": (1, 1), "Geometry/Refinements": 0, "Material/Poisson ratio": 0, "Fracture/Model": "AT1",
            "Fracture/Toughness": 1.12e-3, "Fracture/Length scale": 2, "Fracture/Fatigue": "asymptotic",
            "Loading/Steps": "1 x 1e-4", "Loading/Displacement": "bottom y: 0; pin x: 0",
            "Loading/Traction": "top y: 210 * t", "Loading/Cycles": 2000}

# A bar with E I = 210 / 12, which a rigid end bends.
BENT_BAR = {"Geometry/Size": (1, 4), "Geometry/Cells": (4, 16), "Material/Poisson ratio": 0, "Loading/Rigid": "top",
            "Loading/Steps": "3 x 1", "Loading/Displacement": "bottom x: 0; bottom y: 0"}


class Answers(BrowserTest):
    def assert_no_failure(self) -> None:
        self.assertNotIn("fail", " ".join(self.texts("#answer, #trust, #run")))

    def test_the_peak_force_with_each_component_and_the_energy_that_a_jump_loses(self) -> None:
        result = self.show(glofrac.run(NOTCH))
        history = result.history
        self.assertRegex(self.answer(), "^The peak force is .* along y")
        np.testing.assert_allclose(numbers_in(self.answer()),
                                   [result.summary["peak_force"], result.summary["peak_t"]], rtol=1e-4)
        self.assertEqual([name for name in self.facts("answer") if "force" in name], ["force_x", "force_y"])
        self.assert_curve("force_y against displacement_y", "global-local",
                          history["displacement_y"], history["force_y"])
        np.testing.assert_allclose(self.curve("force_x, force_y against t", "force_x")[:, 1], history["force_x"],
                                   atol=2e-4)

        work = history["external_work"][-1]
        stored = history["elastic_energy"][-1] + history["fracture_energy"][-1]
        balance = self.facts("trust")["Energy balance"]
        np.testing.assert_allclose(numbers_in(balance)[:3], [work, stored, 100 * abs(stored / work - 1)], rtol=0.05)
        self.assertIn("is missing" if stored < work else "exceed the work", balance)

    def test_a_force_that_still_rises_is_no_peak_and_warnings_follow_the_answer(self) -> None:
        result = self.show(glofrac.run(NOTCH, {"Loading/Steps": "4 x 2.5e-4", "Fracture/Length scale": 0.01}))
        self.assertIn("No peak was reached", self.answer())
        self.assertEqual(self.texts("#answer + #trust .warning"), result.warnings)
        self.assertIn("length scale", result.warnings[0])
        self.assertIn("They agree", self.facts("trust")["Energy balance"])

    def test_a_limit_load_is_a_result(self) -> None:
        result = self.show(run_to_any_end(NOTCH, PULLED_BY_FORCE, self.folder / "run"))
        self.assertEqual(result.summary["status"], "failed")
        self.assertIn("The limit load is a force of", self.answer())
        self.assertAlmostEqual(numbers_in(self.answer())[0], result.summary["peak_force"], places=4)
        self.assertIn("lies between", self.facts("trust")["Limit load"])
        self.assert_no_failure()

    def test_a_failure_comes_before_what_there_is(self) -> None:
        self.show(run_to_any_end(NOTCH, {"Solver/Max iterations": 1, "Loading/Steps": "3 x 1e-5; 32 x 2.5e-4"},
                                 self.folder / "run"))
        self.assertRegex(self.texts("#answer p")[0], "^The run failed: .*did not converge")
        self.assertIn("No peak was reached", self.answer())

    def test_k_of_each_tip_in_2d(self) -> None:
        tips = self.show(glofrac.run(ROOT / "prm" / "k_inclined_crack.prm")).tips
        theory = 100 * math.sqrt(10 * math.pi) * math.cos(math.pi / 6)
        self.assertIn("stress intensity factor", self.answer())
        self.assertAlmostEqual(numbers_in(self.answer())[0] / theory, 1, delta=0.01)
        self.assertAlmostEqual(numbers_in(self.facts("trust")["Error of K"])[0], 100 * tips["error"].max(), delta=0.01)
        self.assertEqual(self.texts(".tips [scope=col]")[:3], ["tip", "K_I", "K_II"])
        for column, name in ((2, "K_I"), (3, "K_II")):
            shown = [float(text) for text in self.texts(f".tips td:nth-child({column})")]
            np.testing.assert_allclose(shown, tips[name], rtol=1e-3)
        self.assertEqual(self.texts("#crack .tip"), ["1", "2"])
        self.assertEqual(self.chart_titles(), [])
        self.assertEqual(self.elements("#slider"), [])
        self.assertIn("close-up, step 1", self.texts("svg > title"))

    def test_k_along_a_front_in_3d(self) -> None:
        tips = self.show(glofrac.run(SQUARE, {
            "Dimension": 3, "Geometry/Size": (1, 1, 0.5), "Geometry/Cells": (6, 6, 3), "Geometry/Places": None,
            "Geometry/Slits": (0, 0.5, 0.5, 0.5), "Fracture/Formulation": "corrected", "Output/Front points": 5,
            "Local domain/K tolerance": 0,
            "Loading/Displacement": "bottom x: 0; bottom y: 0; bottom z: 0; top y: t; top z: t"})).tips
        self.assertEqual(self.texts(".tips [scope=row]"), ["1", "2", "3", "4", "5"])
        for mode in ("K_I", "K_III"):
            np.testing.assert_allclose(self.curve("K along front 1", mode), np.column_stack([tips["s"], tips[mode]]),
                                       atol=0.005 * np.abs(tips["K_I"]).max() + 1e-3)
        numbered = numbers_in(self.element("#crack canvas").accessible_name)
        worst = np.argmax(tips["K_I"]**2 + tips["K_II"]**2 + tips["K_III"]**2)
        self.assertEqual(set(numbered), {1, 3, 5, tips["tip"][worst]})
        self.assertIn("largest along z", self.element("#stress").text)

    def test_a_life_under_a_growth_law_has_cycles_as_its_axis(self) -> None:
        result = self.show(glofrac.run(ROOT / "prm" / "life_centre_crack.prm"))
        history = result.history
        self.assertEqual(self.answer(), f"The life is {result.summary['life']:.0f} cycles, until K is critical.")
        self.assert_curve("crack_size against cycles", "global-local", history["cycles"], history["crack_size"])
        self.assert_curve("K_max against cycles", "K_max", history["cycles"], history["K_max"])
        self.assertEqual([title for title in self.chart_titles() if title.endswith((" step", " t"))], [])
        self.assertIn(f"cycles = {result.summary['life']:.0f}", self.element("#step").text)
        self.assertIn("2% in the life", self.facts("trust")["Advances"])

    def test_the_life_of_phase_field_fatigue_is_a_result(self) -> None:
        self.show(run_to_any_end(SQUARE, WORN_BAR, self.folder / "run"))
        self.assertRegex(self.answer(), "^The life is .* cycles, until the part can no longer carry its load")
        self.assertAlmostEqual(numbers_in(self.answer())[0], 843, delta=2)
        self.assert_no_failure()

        history = self.show(glofrac.run(ROOT / "prm" / "fatigue_specimen.prm", {"Loading/Cycles": 50000})).history
        self.assertEqual(self.answer(), "The part outlasts its 50000 cycles.")
        self.assert_curve("crack_size against cycles", "global-local", history["cycles"], history["crack_size"])
        self.assertEqual([title for title in self.chart_titles() if title.endswith((" step", " t"))], [])
        self.assertAlmostEqual(numbers_in(self.facts("trust")["Jumps over cycles"])[0],
                               100 * history["jump_error"].max(), delta=0.05)

    def test_a_moment_stands_in_for_a_force_that_is_noise(self) -> None:
        turned = {"Loading/Displacement": "bottom x: 0; bottom y: 0; top rotation: 0.01 * t"}
        moments = 210 / 12 / 4 * np.array([0.01, 0.02, 0.03])
        for drive in (turned, {"Loading/Force": f"top rotation: {moments[0]} * t"}):
            self.show(glofrac.run(SQUARE, {**BENT_BAR, **drive}))
            self.assertIn("The largest moment is", self.answer())
            self.assertAlmostEqual(numbers_in(self.answer())[0] / moments[-1], 1, delta=0.01)
            np.testing.assert_allclose(self.curve("moment at top against", "global-local")[:, 1], moments, rtol=0.01)
            self.assertNotIn("force", " ".join(self.chart_titles()))

    def test_a_pressure_stands_in_for_a_force_that_is_noise(self) -> None:
        result = self.show(run_to_any_end(NOTCH, {
            "Loading/Displacement": "bottom x: 0; bottom y: 0", "Loading/Crack pressure": "2 * t",
            "Loading/Steps": "12 x 0.05", "Fracture/Split": "none"}, self.folder / "run"))
        history = result.history
        self.assertIn("The limit load is a pressure of", self.answer())
        self.assertAlmostEqual(numbers_in(self.answer())[0], 2 * history["t"][-1], places=4)
        self.assert_curve("crack pressure against crack_volume", "global-local",
                          history["crack_volume"], 2 * history["t"])

    def test_a_comparison_has_both_answers(self) -> None:
        folder = self.show_command(NOTCH, "--compare")
        for method, text in zip(("global-local", "single-scale"), self.texts(".answer")):
            self.assertIn(method, text)
            self.assertAlmostEqual(numbers_in(text)[0], glofrac.load(folder / method).summary["peak_force"], places=4)
