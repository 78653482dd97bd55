"""Runs the commands of docs/sources.md as they are printed, and checks what the page says of them."""
import math
import re
import shlex
import subprocess
import unittest

from calling import PROGRAM, ROOT, CommandTest

COMMANDS = dict(re.findall(r"^### (.*)\n\n```\n([^`]*)```", (ROOT / "docs/sources.md").read_text(), re.MULTILINE))


def name_of(heading):
    return "test_" + re.sub(r"\W+", "_", heading.lower())


class Sources(CommandTest):
    def study(self):
        """The runs under this test's heading, by their varied values and any ranks."""
        command, = [text for heading, text in COMMANDS.items() if name_of(heading) == self._testMethodName]
        words = [PROGRAM if word == "ashlar" else word for word in shlex.split(command.replace("\\\n", ""))]
        done = subprocess.run([*words, "--output", self.output], capture_output=True, text=True, cwd=ROOT)
        self.assertEqual(done.returncode, 0, done.stderr)
        study = self.read("study.json")
        return {" ".join([*run["settings"].values(), *[str(run["ranks"])] * ("scaling" in study)]): run
                for run in study["runs"]}

    def expect_conditions(self, runs, references):
        for key, reference in references.items():
            self.assertAlmostEqual(runs[key]["last"]["condition"] / reference, 1, delta=0.01, msg=key)

    def test_every_command_has_a_test(self):
        self.assertEqual([heading for heading in COMMANDS if not hasattr(self, name_of(heading))], [])

    def test_refining_the_mesh(self):
        runs = self.study()
        for degree in range(1, 5):
            self.assertAlmostEqual(runs[f"{degree} 5"]["rates"]["l2"], degree + 1, delta=0.03)
            self.assertAlmostEqual(runs[f"{degree} 5"]["rates"]["h1"], degree, delta=0.03)

    def test_raising_the_degree(self):
        rates = [run["degree_rates"]["h1"] for run in list(self.study().values())[1:]]
        self.assertEqual(rates, sorted(rates))
        self.assertAlmostEqual(rates[0], 1.6, delta=0.05)
        self.assertGreater(rates[-1], 3)

    def test_the_condition_number(self):
        runs = self.study()
        cosines = [math.cos(math.pi * k / 32) for k in range(1, 32)]
        bilinear = [(1 - a) * (2 + b) + (2 + a) * (1 - b) for a in cosines for b in cosines]
        self.expect_conditions(runs, {"1 5": max(bilinear) / min(bilinear)})
        for degree in range(1, 4):
            self.assertAlmostEqual(runs[f"{degree} 5"]["rates"]["condition"], -2, delta=0.03)

    def test_speed_up(self):
        one, two = self.study().values()
        self.assertAlmostEqual(two["last"]["errors"]["l2"] / one["last"]["errors"]["l2"], 1)
        self.assertAlmostEqual(two["speedup"], one["seconds"] / two["seconds"])

    def test_schwarz_s_condition_numbers(self):
        self.expect_conditions(self.study(), {"3 3 0": 61.68, "3 3 1": 139.38, "6 3 0": 251.86, "10 2 0": 774.36})

    def test_the_bases(self):
        cycles = {key: run["last"] for key, run in self.study().items()}
        for degree in [4, 8]:
            nodal, ours = cycles[f"{degree} lagrange"], cycles[f"{degree} c1-orthogonal"]
            self.assertEqual(ours["halo_values"] * (degree + 1), 2 * nodal["halo_values"])
            for basis in ["lagrange", "integrated-legendre", "c1"]:
                self.assertLess(ours["matrix_nonzeros"], cycles[f"{degree} {basis}"]["matrix_nonzeros"])
                self.assertAlmostEqual(ours["errors"]["l2"], cycles[f"{degree} {basis}"]["errors"]["l2"], delta=1e-9)

    def test_condition_against_the_degree(self):
        runs = self.study()
        self.expect_conditions(runs, {"edge 2": 4.77, "edge 4": 9.40, "edge 6": 13.19, "edge 8": 16.37,
                                      "diagonal 4": 9.75, "diagonal 8": 19.29})
        self.assertLess(runs["bddc 8"]["last"]["condition"], 4)

    def test_ilu_against_ml(self):
        iterations = {key: run["last"]["iterations"] for key, run in self.study().items()}
        self.assertLessEqual(iterations["ilu 50000 1"], 3)
        self.assertLess(iterations["ilu 50000 2"], 10)
        self.assertGreater(iterations["amg 50000 2"], 2 * iterations["ilu 50000 2"])


if __name__ == "__main__":
    unittest.main()
