"""Run with `python3 -m unittest discover -s scripts/benchmarks`."""

import sys
import unittest

from common import run

MEGABYTE = 1 << 20


class Measuring(unittest.TestCase):
    def test_the_benchmarks_own_memory_is_not_counted(self) -> None:
        ballast = b"x" * (100 * MEGABYTE)
        self.assertLess(run("true").megabytes, len(ballast) / MEGABYTE / 10)

    def test_the_programs_memory_is_counted(self) -> None:
        measured = run(sys.executable, "-c", f"b'x' * {60 * MEGABYTE}")
        self.assertTrue(60 < measured.megabytes < 100, measured)

    def test_a_failure_keeps_its_output_and_its_message(self) -> None:
        failed = run("sh", "-c", "echo out; echo why >&2; exit 3")
        self.assertEqual((failed.output, failed.error), ("out\n", "why\n"))
