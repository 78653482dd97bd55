"""`ashlar study` and `ashlar report`, through the files that a user's script would read."""
import csv
import math
import signal
import subprocess
import time
import unittest

from calling import PROGRAM, ROOT, CommandTest

SMOOTH = ["Equation/Exact solution=exp(x*y)", "Solver/Tolerance=1e-13"]


class Studies(CommandTest):
    def runs(self):
        return self.read("study.json")["runs"]

    def rows(self):
        with open(self.output / "study.csv", newline="") as file:
            return list(csv.DictReader(file))

    def test_orders_in_every_form_of_output(self):
        table = self.call("study", "--vary", "Mesh/Refinements=3..4", "--vary", "Discretization/Degree=1..3",
                          settings=SMOOTH, ranks=2).stdout
        runs, rows, latex = self.runs(), self.rows(), (self.output / "study.tex").read_text()
        self.assertEqual([tuple(run["settings"].values()) for run in runs], [(r, p) for r in "34" for p in "123"])
        self.assertFalse(any("rates" in run for run in runs[:3]))
        for degree, run, row in zip([1, 2, 3], runs[3:], rows[3:]):
            self.assertAlmostEqual(run["rates"]["l2"], degree + 1, delta=0.15)
            self.assertAlmostEqual(run["rates"]["h1"], degree, delta=0.1)
            self.assertAlmostEqual(run["dof_rates"]["h1"], degree / 2, delta=0.05)
            self.assertEqual(len(run["last"]["cells_per_rank"]), 2)
            self.assertEqual(float(row["last.errors.l2"]), run["last"]["errors"]["l2"])
            self.assertEqual(table.count(f"{run['last']['errors']['l2']:.3e}"), 1)
            self.assertIn(f"${run['rates']['l2']:.2f}$", latex)
        errors = [run["last"]["errors"]["h1"] for run in runs]
        self.assertAlmostEqual(runs[5]["degree_rates"]["h1"], math.log(errors[4] / errors[5]))
        self.assertEqual(len({line.count("&") for line in latex.splitlines() if line.endswith("\\\\")}), 1)

    def test_subdivisions_give_orders_too(self):
        self.call("study", "--vary", 'Mesh/Subdivisions="4, 4", 12', settings=SMOOTH)
        self.assertAlmostEqual(self.runs()[1]["rates"]["h1"], 2, delta=0.1)

    def test_lists_of_values(self):
        self.call("study", "--vary", "equation/source=2..6+2, 8..32*2, 1..0, min(x, y), -x^2")
        values = ["2", "4", "6", "8", "16", "32", "1", "0", "min(x, y)", "-x^2"]
        runs = self.runs()
        self.assertEqual([run["settings"]["Equation/Source"] for run in runs], values)
        self.assertAlmostEqual(runs[5]["last"]["integral"] / runs[6]["last"]["integral"], 32)
        self.assertEqual(self.rows()[-1]["Equation/Source"], " -x^2")
        self.assertIn(r"-x\textasciicircum{}2", (self.output / "study.tex").read_text())

    def test_mistakes_are_refused_before_anything_is_written(self):
        for arguments, cause in [
            ([], "needs --vary"),
            (["--vary", "Mesh/Refinments=1,2"], "'Refinements'"),
            (["--vary", "Mesh/Refinements=1,99"], "out of range"),
            (["--vary", "Mesh/Refinements=1,1"], "twice"),
            (["--vary", "Equation/Source=0.1..0.5"], "not a range"),
            (["--vary", "Equation/Source=1..2000000000"], "at most 2000 runs"),
            (["--vary", "Equation/Source=foo,bar"], "foo"),
            (["--ranks", "1,2", "--weak", "Mesh/Refinements=1"], "one value for each"),
            (["--ranks", "1", "--launcher", "no-such-launcher {ranks}"], "no program"),
        ]:
            self.assertIn(cause, self.call("study", *arguments, status=2).stderr)
            self.assertFalse(self.output.exists())

    def test_a_failure_is_recorded_and_a_resumed_study_keeps_what_is_done(self):
        plain = ["Mesh/Refinements=3", "Equation/Source=1", "Solver/Preconditioner=none"]
        errors = self.call("study", "--vary", "Solver/Max iterations=2,1000", settings=plain, status=1).stderr
        failed, done = self.runs()
        self.assertEqual((failed["status"], done["status"]), ("failed", "finished"))
        self.assertIn(failed["reason"], errors)

        self.call("study", "--vary", "Solver/Max iterations=900,1000", "--resume", settings=plain)
        self.assertEqual(self.runs()[1], done)
        self.call("study", "--vary", "Solver/Max iterations=900,1000", "--resume",
                  settings=[*plain, "Equation/Source=2"])
        self.assertAlmostEqual(self.runs()[1]["last"]["integral"] / done["last"]["integral"], 2)

        self.call("study", "--vary", "Mesh/Dimension=1,2")
        self.assertTrue((self.output / "earlier-001" / done["folder"] / "results.json").exists())

    def test_a_signal_stops_a_study_that_then_resumes(self):
        endless = ["Mesh/Dimension=1", "Equation/Source=exp(x)", "Solver/Preconditioner=none",
                   "Solver/Max iterations=1000000000"]
        for launched in [[], ["--ranks", "1"]]:
            self.setUp()
            words = self.words("study", "--vary", "Mesh/Refinements=2,17", *launched, settings=endless)
            with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as study:
                while study.poll() is None and not list(self.output.glob("runs/refinements=17*/results.json")):
                    time.sleep(0.02)
                study.send_signal(signal.SIGTERM)
                self.assertIn("--resume", study.communicate()[1])
            self.assertEqual(study.returncode, 143)
            self.assertEqual(self.read("study.json")["status"], "interrupted")
            first, second = self.runs()
            self.assertEqual(second["status"], "pending")
            self.call("study", "--vary", "Mesh/Refinements=2,3", "--resume", *launched, settings=endless)
            self.assertEqual(self.runs()[0], first)

    def test_strong_scaling_follows_its_definitions(self):
        self.call("study", "--ranks", "1..3", "--cores", "2", settings=[*SMOOTH, "Mesh/Refinements=3"])
        runs = self.runs()
        self.assertEqual([len(run["last"]["cells_per_rank"]) for run in runs], [1, 2, 3])
        self.assertEqual([run["meaningful"] for run in runs], [True, True, False])
        speedup, serial = runs[2]["speedup"], runs[2]["serial_fraction"]
        self.assertAlmostEqual(speedup, runs[0]["seconds"] / runs[2]["seconds"])
        self.assertAlmostEqual(runs[2]["efficiency"], speedup / 3)
        self.assertAlmostEqual(runs[2]["incremental_speedup"], runs[1]["seconds"] / runs[2]["seconds"])
        self.assertAlmostEqual(1 / (serial["amdahl"] + (1 - serial["amdahl"]) / 3), speedup)
        self.assertAlmostEqual(serial["gustafson"] + (1 - serial["gustafson"]) * 3, speedup)

    def test_weak_scaling_counts_the_work(self):
        self.call("study", "--ranks", "1,2", "--weak", 'Mesh/Subdivisions="4,4","8,4"', settings=SMOOTH)
        one, two = self.runs()
        self.assertEqual(two["last"]["cells_per_rank"], [16, 16])
        self.assertAlmostEqual(two["speedup"], 2 * one["seconds"] / two["seconds"])

    def test_a_launcher_that_fails_is_quoted(self):
        self.call("study", "--ranks", "4", "--launcher", "sh -c 'echo no {ranks} slots; exit 9'", status=1)
        self.assertRegex(self.runs()[0]["reason"], "status 9.*no 4 slots")


class Reports(CommandTest):
    def test_the_page_is_written_again_as_it_was(self):
        self.call("run", settings=[*SMOOTH, "Adaptation/Strategy=hp", "Adaptation/Max cycles=3"])
        page = self.output / "report.html"
        before = page.read_text()
        page.unlink()
        subprocess.run([PROGRAM, "report", self.output], capture_output=True, check=True)
        self.assertEqual(page.read_text(), before)
        (self.output / "results.json").write_text("{")
        refusal = subprocess.run([PROGRAM, "report", self.output], capture_output=True, text=True)
        self.assertEqual(refusal.returncode, 2)
        self.assertIn("results.json", refusal.stderr)

    def test_the_pictures_have_the_same_cells_on_any_ranks_and_after_resuming(self):
        def meshes():
            pictures = self.read("report-data.json")["pictures"]
            outlines = pictures["outlines"].split(";")
            return [sorted(zip([outlines[int(number)] for number in cycle["mesh"]["outlines"].split()],
                               cycle["mesh"]["degree"]["cells"].split())) for cycle in pictures["cycles"]]

        file = ROOT / "prm/lshape.prm"
        self.call("run", settings=["Adaptation/Max cycles=5"], file=file, status=3)
        unbroken = meshes()
        self.assertEqual([len(mesh) for mesh in unbroken],
                         [one["cells"] for one in self.read("results.json")["cycles"]])
        self.call("run", settings=["Adaptation/Max cycles=3"], file=file, status=3)
        self.call("run", "--resume", settings=["Adaptation/Max cycles=5", "Partition/Method=hilbert"], file=file,
                  status=3, ranks=3)
        self.assertEqual(meshes(), unbroken)


if __name__ == "__main__":
    unittest.main()
