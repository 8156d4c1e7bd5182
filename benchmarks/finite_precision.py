"""ncrk on the finite-precision schedule as a whole command, and proved against needed digits.

python benchmarks/finite_precision.py [commands | digits | N ...]

A number N times the hidden N×N tuple alone. From 20 on, that takes minutes.
"""

from __future__ import annotations

import json
import subprocess
import sys
import time
from pathlib import Path

from algebraic import hidden_deficient

import hmd_exact

ROOT = Path(__file__).parents[1]
CASES = [(3, "mpmath"), (6, "mpmath"), (3, "flint"), (6, "flint"), (10, "flint")]


def print_commands(cases: list[tuple[int, str]]) -> None:
    print("| n | engine | steps | digits in a step | digits of g | seconds |\n" + "|---" * 6 + "|")
    for size, engine in cases:
        matrices = json.dumps(hidden_deficient(size).tolist())
        options = ["--schedule", "finite-precision", "--engine", engine, "--json", "-e", matrices]
        line, start = [sys.executable, "-m", "hmd_exact", "ncrk", *options], time.perf_counter()
        found = json.loads(subprocess.run(line, cwd=ROOT, check=True, capture_output=True).stdout)
        seconds, theorem = time.perf_counter() - start, found["run"]["theorem"]
        assert int(found["exact"]) == theorem["decision"] == size - 1
        counts = " | ".join(f"{theorem[key]:,}" for key in ("steps", "step_digits", "digits"))
        print(f"| {size} | {engine} | {counts} | {seconds:.1f} |", flush=True)


def print_digits() -> None:
    print("\n| input | anchored | group | manifold | vector |\n" + "|---" * 5 + "|")
    sizes = hmd_exact.study("sizes", sizes=[3, 4, 5, 6])
    for size in sizes.summary["sizes"]:
        rows = [row for row in sizes.rows if row["size"] == size]
        print_ratios(f"ncrk, hidden {size}×{size}", rows, "fewest_digits")
    w_state = hmd_exact.load(ROOT / "examples" / "hidden-w-state.json")
    updates = hmd_exact.study("precision", w_state).summary["updates"]
    print_ratios("F of the hidden W state, estimated", updates, "estimated_digits")


def print_ratios(name: str, rows: list[dict], needed: str) -> None:
    pairs = ((row["proved_digits"], row[needed]) for row in rows)
    print(f"| {name} | " + " | ".join(f"{a}/{b} = {a / b:.1f}" for a, b in pairs) + " |")


def main() -> None:
    words = sys.argv[1:] or ["commands", "digits"]
    cases = CASES * ("commands" in words) + [(int(x), "flint") for x in words if x.isdecimal()]
    if cases:
        print_commands(cases)
    if "digits" in words:
        print_digits()


if __name__ == "__main__":
    main()
