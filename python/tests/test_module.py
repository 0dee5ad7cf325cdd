"""Tests the module against the executable that GLOFRAC names."""

import gc
import math
import os
import pickle
import subprocess
import sys
import tempfile
import unittest
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np

import glofrac

ROOT = Path(__file__).resolve().parents[2]
SQUARE = ROOT / "tests" / "cases" / "square.prm"
NOTCH = ROOT / "tests" / "cases" / "small_notch.prm"


class Module(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="it's a f\u00f6lder ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def test_a_run_gives_hookes_law_and_loads_the_same(self) -> None:
        result = glofrac.run(SQUARE, output=self.folder, set={
            "Material/Young modulus": np.float64(91), "Geometry/Size": np.array([2, 1]),
            "Loading/Steps": ["1 x 1e-3", "1 x 2e-3"], "Output/Iteration log": True,
            "Loading/Displacement": {"bottom y": 0, "pin x": 0, "top y": "t"}})
        np.testing.assert_allclose(result.history["force_y"], [0.2, 0.6])
        self.assertAlmostEqual(result.summary["peak_force"], 0.6)
        self.assertEqual(result.warnings, [])
        stored = glofrac.load(self.folder)
        self.assertEqual(stored.summary, result.summary)
        np.testing.assert_equal(stored.history, result.history)

    def test_a_force_that_still_rises_is_no_peak_and_an_intact_body_has_no_k_or_life(self) -> None:
        result = glofrac.run(SQUARE)
        self.assertAlmostEqual(result.peak_force, 0.21 / 0.91)
        self.assertEqual((result.peak_reached, result.K_max, result.life, result.life_end), (False, None, None, None))

    def test_a_bar_under_a_force_raises_its_limit_load(self) -> None:
        with self.assertRaises(glofrac.LimitLoad) as raised:
            glofrac.run(ROOT / "prm" / "cohesive_bar.prm", {
                "Loading/Displacement": "left x: 0; bottom y: 0", "Loading/Force": "right x: t",
                "Loading/Steps": "4 x 0.9"})
        result = raised.exception.result
        assert result is not None
        self.assertAlmostEqual(result.peak_force, 2.994, delta=0.015)
        self.assertTrue(result.peak_reached)

    def test_an_edge_crack_has_the_k_of_the_handbook(self) -> None:
        result = glofrac.run(ROOT / "doc" / "tutorial" / "strip.prm")
        assert result.K_max is not None
        self.assertAlmostEqual(result.K_max / 1611.5, 1, delta=0.01)

    def test_a_centre_crack_has_the_integrated_life_or_arrests(self) -> None:
        case = ROOT / "prm" / "life_centre_crack.prm"
        result = glofrac.run(case)
        assert result.life is not None
        self.assertAlmostEqual(result.life / 662_726, 1, delta=0.02)
        self.assertEqual(result.life_end, "critical")
        arrested = glofrac.run(case, {"Crack growth/Threshold": 300})
        self.assertEqual((arrested.life, arrested.life_end), (math.inf, "arrested"))

    def test_a_run_resumes_and_has_its_warnings(self) -> None:
        first = glofrac.run(NOTCH, {"Fracture/Length scale": 1e-3, "Loading/Steps": "1 x 1e-5"}, self.folder)
        self.assertIn("length scale", first.warnings[0])
        second = glofrac.run(NOTCH, {"Fracture/Length scale": 1e-3, "Loading/Steps": "2 x 1e-5"}, self.folder,
                             resume=True)
        self.assertEqual(list(second.history["step"]), [1, 2])
        self.assertEqual(second.history["seconds"][0], first.history["seconds"][0])

    def test_a_refusal_raises_the_message_and_no_older_results(self) -> None:
        glofrac.run(SQUARE, output=self.folder)
        with self.assertRaisesRegex(glofrac.InputError, 'Did you mean "Toughness"') as raised:
            glofrac.run(SQUARE, {"Fracture/Tuoghness": 1}, self.folder)
        copy = pickle.loads(pickle.dumps(raised.exception))
        self.assertEqual((copy.status, copy.result), (2, None))

    def test_a_step_that_fails_raises_with_the_steps_before_it(self) -> None:
        with self.assertRaisesRegex(glofrac.NotConverged, "did not converge") as raised:
            glofrac.run(NOTCH, {"Coupling/Max iterations": 1, "Coupling/Condition": "dirichlet-neumann"})
        self.assertNotIsInstance(raised.exception, glofrac.LimitLoad)
        result = raised.exception.result
        assert result is not None
        self.assertEqual(result.summary["status"], "failed")
        self.assertEqual(len(result.history["t"]), result.summary["steps"])

    def test_a_temporary_folder_lasts_as_long_as_its_result(self) -> None:
        result = glofrac.run(SQUARE)
        folder = result.folder
        self.assertTrue((folder / "report.html").is_file())
        del result
        gc.collect()
        self.assertFalse(folder.exists())

    def test_a_result_from_another_process_has_its_folder(self) -> None:
        with ProcessPoolExecutor(2) as pool:
            results = list(pool.map(glofrac.run, [SQUARE] * 3))
        folders = [result.folder for result in results]
        for result in results:
            self.assertEqual(glofrac.load(result.folder).summary, result.summary)
            self.assertTrue((result.folder / "report.html").is_file())
        del result, results
        gc.collect()
        self.assertFalse(any(folder.exists() for folder in folders))

    def test_settings_may_be_longer_than_a_command_line(self) -> None:
        probes = {f"gauge{k}": f"opening 0.5, 0, 0.5, {(k + 1) / 4000:.30f}" for k in range(4000)}
        result = glofrac.run(SQUARE, {"Output/Probes": probes}, self.folder)
        self.assertAlmostEqual(result.history["gauge1999"][0], 0.5e-3)
        self.assertEqual(list(self.folder.glob(".settings*")), [])

    def test_the_output_folder_may_be_set_in_any_letter_case(self) -> None:
        result = glofrac.run(SQUARE, {"output/directory": self.folder})
        self.assertEqual(result.folder, self.folder)
        self.assertTrue((self.folder / "history.csv").is_file())

    def test_a_launcher_may_be_one_text(self) -> None:
        self.assertEqual(glofrac.run(SQUARE, launcher="env 'A=b c'").summary["status"], "done")
        self.assertRaisesRegex(glofrac.Error, 'launcher "nowhere"', glofrac.run, SQUARE, launcher="nowhere -n 2")

    def test_what_is_missing_is_named(self) -> None:
        with self.assertRaisesRegex(FileNotFoundError, "summary.json"):
            glofrac.load(self.folder)
        with mock.patch.dict(os.environ, GLOFRAC=str(self.folder / "none")):
            self.assertRaisesRegex(glofrac.Error, "GLOFRAC names", glofrac.run, SQUARE)

    def test_the_executable_is_found_on_the_path(self) -> None:
        (self.folder / "glofrac").symlink_to(Path(glofrac.executable()).absolute())
        with mock.patch.dict(os.environ, GLOFRAC="", PATH=str(self.folder)):
            self.assertEqual(glofrac.executable(), str(self.folder / "glofrac"))

    def test_a_row_that_was_cut_short_is_left_out(self) -> None:
        (self.folder / "history.csv").write_text("step,t\n1,0.5\n2,0.", encoding="utf-8")
        np.testing.assert_equal(glofrac.read_table(self.folder / "history.csv"), {"step": [1], "t": [0.5]})


class Examples(unittest.TestCase):
    def figures(self, script: str, *arguments: str) -> dict[str, float]:
        path = ROOT / "python" / "examples" / script
        printed = subprocess.check_output([sys.executable, path, *arguments], text=True)
        return {name: float(value) for name, value in (line.split(":") for line in printed.splitlines())}

    def test_the_fit_finds_the_constants_of_the_closed_form(self) -> None:
        figures = self.figures("fit_strength.py")
        self.assertAlmostEqual(figures["tensile strength"] / 3, 1, delta=0.03)
        self.assertAlmostEqual(figures["toughness"] / 0.1, 1, delta=0.05)

    def test_the_strength_goes_with_the_root_of_the_toughness(self) -> None:
        figures = self.figures("monte_carlo.py", "--samples", "6", "--jobs", "2")
        self.assertAlmostEqual(figures["exponent of the toughness"], 0.5, delta=0.05)
        self.assertLess(figures["exponent of the notch"], -0.3)
