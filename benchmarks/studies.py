"""The precision study of hidden tuples as a whole command, and the time of one step.

python benchmarks/studies.py [steps | commands] [RELEASED]

RELEASED is a folder with another version's `hmd_exact`, whose steps are timed in the same run.
The variable HMD_EXACT_RELEASED can name it too.
"""

from __future__ import annotations

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

from algebraic import hidden_deficient

ROOT = Path(__file__).parents[1]
MANUAL = [
    [[-2, 1, 0], [0, 0, 0], [2, -1, 0]],
    [[5, -1, 2], [-4, 2, 0], [1, -2, -2]],
    [[-4, 1, -1], [2, -1, 0], [2, 0, 1]],
]
COMMANDS = {
    "the manual's 3×3": MANUAL,
    "hidden deficient, n = 3": hidden_deficient(3).tolist(),
}
STEPS = {"3×3, 20 digits": (MANUAL, 20), "6×6, 50 digits": (hidden_deficient(6).tolist(), 50)}

# Only public functions, so that any version runs it. The difference leaves out the set-up.
TIMING = """
import json, sys, time, hmd_exact
def seconds(steps):
    start = time.process_time()
    hmd_exact.ncrk(matrices, schedule="theorem", working_digits=digits, max_steps=steps)
    return time.process_time() - start
matrices, digits = json.loads(sys.argv[1])
seconds(1)
print((seconds(400) - seconds(100)) / 300)
"""


def step_seconds(folder: Path | str, case: object) -> float:
    line = [sys.executable, "-c", TIMING, json.dumps(case)]
    return float(subprocess.run(line, cwd=folder, check=True, capture_output=True).stdout)


def print_steps(released: str | None) -> None:
    print("| step | milliseconds | released | ratio |\n" + "|---" * 4 + "|")
    for name, case in STEPS.items():
        own, other = step_seconds(ROOT, case), released and step_seconds(released, case)
        against = f"{1000 * other:.1f} | {other / own:.1f}× faster" if other else " | "
        print(f"| {name} | {1000 * own:.1f} | {against} |", flush=True)


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def print_commands(released: str | None) -> None:
    print("\n| input | steps | runs | seconds | processor seconds |\n" + "|---" * 5 + "|")
    for name, matrices in COMMANDS.items():
        study = ["study", "precision", "--quantity", "ncrk", "--json", "-e", json.dumps(matrices)]
        start, before = time.perf_counter(), processor_seconds()
        line = [sys.executable, "-m", "hmd_exact", *study]
        printed = subprocess.run(line, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        seconds, used = time.perf_counter() - start, processor_seconds() - before
        summary = json.loads(printed)["summary"]
        counts = f"{summary['steps']} | {len(summary['runs'])}"
        print(f"| {name} | {counts} | {seconds:.1f} | {used:.1f} |", flush=True)


def main() -> None:
    tables = {"steps": print_steps, "commands": print_commands}
    folders = (word for word in sys.argv[1:] if word not in tables)
    released = next(folders, os.environ.get("HMD_EXACT_RELEASED"))
    for name in [word for word in sys.argv[1:] if word in tables] or tables:
        tables[name](released)


if __name__ == "__main__":
    main()
