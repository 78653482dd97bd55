"""What the tests of the command in Python share. Each is called as `NAME_test.py PROGRAM [TEST]...`."""
import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(sys.argv.pop(1)).resolve()


class CommandTest(unittest.TestCase):
    def setUp(self):
        self.output = Path(self.enterContext(tempfile.TemporaryDirectory())) / "my output"

    def words(self, command, *more, settings=(), ranks=1, file="/dev/null"):
        launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
        options = [word for setting in ["Output/Fields=none", *settings] for word in ("--set", setting)]
        return [*launcher, PROGRAM, command, file, "--output", self.output, *options, *more]

    def call(self, *arguments, status=0, prepare=None, **options):
        done = subprocess.run(self.words(*arguments, **options), capture_output=True, text=True, cwd=ROOT,
                              stdin=subprocess.DEVNULL, preexec_fn=prepare)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def read(self, name):
        return json.loads((self.output / name).read_text())
