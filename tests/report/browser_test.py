"""Opens reports in headless Chromium, and uses them as a reader would.

    browser_test.py PROGRAM [TEST]...

With SCREENSHOTS set to a folder, it leaves a picture of each page there.
"""
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = sys.argv.pop(1)
MARKUP = "</script><b id=bold>&amp;</b><!--"
SVG = "{http://www.w3.org/2000/svg}"


class Reports(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        options = webdriver.ChromeOptions()
        for flag in ["--headless", "--window-size=1280,1000", "--disable-gpu", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]:
            options.add_argument(flag)
        if os.geteuid() == 0:  # Chromium has no sandbox for root
            options.add_argument("--no-sandbox")
        options.add_experimental_option("prefs", {"download.default_directory": str(cls.scratch)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.output = self.scratch / self._testMethodName

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        urls = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
        self.assertEqual([url for url in urls if not url.startswith("data:") and not url.endswith("/report.html")], [])
        self.assertNotRegex(self.browser.execute_script("return document.querySelector('main').innerHTML.replace("
                                                        "/data:image[^\"]*/g, '')"), "NaN|undefined|Infinity")

    def make(self, command, file, *more, settings=(), status=0):
        words = [word for setting in ["Output/Fields=none", *settings] for word in ("--set", setting)]
        path = ROOT / "prm" / file if file else "/dev/null"
        done = subprocess.run([PROGRAM, command, path, "--output", self.output, *words, *more], capture_output=True)
        self.assertEqual(done.returncode, status, done.stderr)
        if "Output/Report=false" in settings:
            self.assertFalse((self.output / "report.html").exists())
            subprocess.run([PROGRAM, "report", self.output], capture_output=True, check=True)
        self.open()

    def open(self):
        self.assertLess((self.output / "report.html").stat().st_size, 4e6)
        self.browser.get((self.output / "report.html").as_uri())
        self.screenshot()

    def screenshot(self, suffix=""):
        if folder := os.environ.get("SCREENSHOTS"):
            self.browser.set_window_size(1280, 200 + self.browser.execute_script("return document.body.scrollHeight"))
            self.browser.save_screenshot(f"{folder}/{self._testMethodName}{suffix}.png")

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector="main"):
        return self.one(selector).get_attribute("textContent")

    def choose(self, name, option):
        Select(self.one(f"select[name={name}]")).select_by_visible_text(option)

    def wait_until(self, holds):
        WebDriverWait(self.browser, 60, 0.05, [Exception]).until(lambda _: holds())

    def tip_over(self, element, right=0, down=0):
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        ActionChains(self.browser).move_to_element_with_offset(element, right, down).perform()
        return self.one("#tip").text

    def cells_drawn(self, figure="#mesh"):
        return sum(path.get_attribute("d").count("Z") for path in self.all(f"{figure} path.cells"))

    def test_adaptive_run(self):
        self.make("run", "lshape.prm")
        cycles = json.loads((self.output / "results.json").read_text())["cycles"]
        self.assertIn(f"{cycles[-1]['dofs']:,}", self.text(".facts"))
        self.assertEqual(self.cells_drawn(), cycles[-1]["cells"])
        self.assertEqual(len(self.all("#convergence .point")), 3 * len(cycles))
        self.assertIn("cube root", self.text("#convergence"))
        for figure in self.all("figure"):
            self.assertTrue(figure.find_elements(By.CSS_SELECTOR, ".axis-label"), figure.get_attribute("id"))

        # The camera shows (-1.05, 1.05) across its width.
        viewport = self.one("#solution .viewport")
        quarter = round(viewport.size["width"] / 4.2)
        value = float(self.tip_over(viewport, -quarter, -quarter).removeprefix("u ≈ "))
        self.assertAlmostEqual(value, math.sqrt(0.5) ** (2 / 3), delta=0.01)

        self.one("input[name=zoom]").send_keys(Keys.END)
        self.wait_until(lambda: "x / 10" in self.text("#mesh") and "x / 10" in self.text("#solution"))
        self.assertTrue(10 < self.cells_drawn() < cycles[-1]["cells"] / 2)
        self.assertRegex(self.tip_over(self.one("#mesh .viewport"), -5, -5), r"level (1[5-9]|2\d)")
        self.screenshot("_zoomed")
        self.one("input[name=zoom]").send_keys(Keys.HOME)
        self.wait_until(lambda: self.cells_drawn() == cycles[-1]["cells"])

        self.one("input[name=cycle]").send_keys(Keys.HOME)
        self.assertEqual(self.cells_drawn(), 3)
        self.assertIn("cycle 0", self.text("#residuals"))
        self.one("button.play").click()
        self.wait_until(lambda: self.cells_drawn() > 3)
        self.one("input[name=cycle]").send_keys(Keys.END)
        self.assertEqual(self.text("button.play"), "Play")
        self.choose("colour", "error indicator")
        self.assertIn("error indicator", self.text("#mesh .colour-bar"))
        self.choose("axis", "unknowns, logarithmic")
        self.assertIn("algebraic", self.text("#convergence .note"))
        ActionChains(self.browser).double_click(self.one("#mesh .viewport")).perform()
        self.wait_until(lambda: self.text("input[name=zoom] + output") == "×2")
        self.screenshot("_changed")

        for name, element in [("convergence", "path"), ("solution", "image")]:
            self.one(f"#{name} button.save").click()
            self.wait_until(lambda: ElementTree.parse(self.scratch / f"{name}.svg").findall(f".//{SVG}{element}"))

    def test_a_script_saves_a_figure(self):
        self.make("run", "line.prm")
        command = [ROOT / "scripts/save-figure", self.output / "report.html"]
        figure = ElementTree.fromstring(subprocess.run([*command, "solution"], capture_output=True, check=True).stdout)
        self.assertTrue(figure.findall(f".//{SVG}path[@class='curve']"))
        self.assertIn(b"solution mesh", subprocess.run([*command, "nothing"], capture_output=True).stderr)

    def test_named_boundaries(self):
        self.make("run", "cooling.prm")
        fluxes = json.loads((self.output / "results.json").read_text())["cycles"][-1]["fluxes"]
        self.assertEqual(len(self.all("#boundaries .boundary")), len(fluxes))
        for name, flux in fluxes.items():
            row = self.browser.find_element(By.XPATH, f"//tr[td/span='{name}']/td[last()]")
            self.assertAlmostEqual(float(row.text.replace("−", "-")), flux, places=6)

    def test_slice_of_a_corner(self):
        self.make("run", None, settings=["Mesh/Shape=fichera", "Equation/Exact solution=(x^2 + y^2 + z^2)^0.25",
                                         "Adaptation/Strategy=hp", "Adaptation/Max cycles=6"])
        self.assertIn(f"cuts {self.cells_drawn()} cells", self.text("#mesh .note"))
        self.assertIn("fifth root", self.text("#convergence"))

    def test_curved_cells(self):
        self.make("run", None, settings=["Mesh/Shape=ball", "Mesh/Dimension=3", "Mesh/Refinements=1",
                                         "Equation/Source=x*y", "Output/Slice=z=0.1", "Discretization/Degree=3"])
        self.assertIn("The slice z = 0.1 ", self.text("#solution .note"))

    def test_one_dimension(self):
        self.make("run", None, settings=["Mesh/Dimension=1", "Equation/Exact solution=atan(60*(x - 0.3))",
                                         "Adaptation/Strategy=hp", "Adaptation/Tolerance=1e-5"])
        whole = self.cells_drawn()
        self.one("input[name=zoom]").send_keys(Keys.END)
        self.wait_until(lambda: 0 < self.cells_drawn() < whole)

    def test_huge_mesh(self):
        self.make("run", "lshape.prm", settings=["Mesh/Refinements=6", "Adaptation/Strategy=none",
                                                 "Adaptation/Tolerance=none", "Discretization/Degree=x < -0.5 ? 2 : 1"])
        self.assertIn("summary: of 12,288 cells", self.text("#mesh .note"))

    def test_failed_run_and_results_alone(self):
        self.make("run", "lshape.prm", settings=["Solver/Max iterations=1"], status=1)
        self.assertIn("did not converge", self.text("header"))
        self.make("run", "lshape.prm", settings=["Adaptation/Max cycles=3", "Output/Report=false"], status=3)
        self.assertEqual(len(self.all("#convergence .point")), 9)

    def test_users_text_stays_text(self):
        mesh = self.scratch / "<i>.msh"
        mesh.write_text((ROOT / "prm/meshes/bracket.msh").read_text().replace("outer wall", MARKUP))
        self.make("run", None, settings=[f"Mesh/File={mesh}"])
        self.assertIn(MARKUP, self.text("#boundaries"))
        self.assertEqual(self.text("h1"), "<i>.msh in 2D")
        self.assertEqual(self.all("#bold, i"), [])
        self.make("study", None, "--vary", f"Equation/Source=1,{MARKUP}", status=1)
        self.assertIn(MARKUP, self.text("table"))
        self.assertEqual(self.all("#bold"), [])

    def test_partitions(self):
        self.make("partition", "graded.prm", "--parts", "8,64", "--methods", "morton,hilbert,rlbbc,metis")
        self.assertEqual(len(self.all(".small figure")), 4)
        self.assertEqual(len(self.all("#trade-off .point")), 2 + 2 * 5)
        self.assertEqual(self.all("#cut-by-cycle, #on-parts"), [])
        self.assertEqual(len(self.all("#partition-metis path.cells")), 8)
        self.choose("parts", "64")
        last = json.loads((self.output / "partition.json").read_text())["partitions"][-1]
        self.assertIn(f"interface {last['interface_dofs']:,}", self.text("#partition-metis .note"))
        self.assertEqual(self.cells_drawn("#partition-metis"), sum(last["cells_per_part"]))
        self.screenshot("_64")

    def test_partitions_of_a_whole_run(self):
        self.make("partition", "lshape.prm", "--parts", "6", "--methods", "hilbert,rlbbo+refine", "--measure",
                  "--substructuring", settings=["Adaptation/Tolerance=1e-3"])
        found = json.loads((self.output / "partition.json").read_text())
        last = found["partitions"][-1]
        for chart in ("cut-by-cycle", "moved-by-cycle"):
            self.assertEqual(len(self.all(f"#{chart} .point")), 2 * len(last["cycles"]))
        self.assertIn(f"{last['all_moved_dofs']:,} DoFs moved", self.tip_over(self.all("#moved-by-cycle .point")[-1]))
        self.assertIn(f"{last['substructuring']['condition']:.2f}", self.text("#on-parts"))
        self.assertIn(found["recommendations"][0]["text"], self.all("section")[-1].text)

    def test_convergence_study(self):
        self.make("study", None, "--vary", "Discretization/Degree=1..3", "--vary", "Mesh/Refinements=1..4",
                  settings=["Equation/Exact solution=exp(x*y)"])
        self.assertEqual([label.text for label in self.all("#l2-h .slope + text")], ["2", "3", "4"])
        self.assertIn("Degree = 1, Refinements = 1", self.tip_over(self.one("#l2-h .point")))
        self.choose("factor-0", "2")
        self.assertEqual(len(self.all("#l2-h .point")), 4)
        self.one("table a").click()
        self.assertEqual(self.text(".kicker"), "Ashlar run")

    def test_strategy_study(self):
        self.make("study", "lshape.prm", "--vary", "Adaptation/Strategy=h,hp", "--show", "fluxes.0",
                  settings=["Adaptation/Tolerance=3e-3"])
        self.assertEqual(len(self.all("#history-h1_relative .series")), 2)

    def test_scaling_study(self):
        self.make("study", None, "--ranks", "1..3", "--cores", "2", "--launcher",
                  "mpirun --allow-run-as-root --oversubscribe -np {ranks}",
                  settings=["Mesh/Refinements=4", "Equation/Source=1"])
        self.assertIn("ideal", self.text("#speedup"))
        self.assertEqual(len(self.all("#speedup .point[fill=white]")), 1)
        self.assertIn("not meaningful", self.text("table"))


if __name__ == "__main__":
    unittest.main()
