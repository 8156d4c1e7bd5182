"""What a child process leaves on its standard input."""

import importlib

from hmd_exact.processes.child import request
from hmd_exact.processes.parent import Children

PATIENCE = 180
PROBE = """
import os

def probe(tick):
    is_null = os.path.samestat(os.fstat(0), os.stat(os.devnull))
    return os.getpid(), is_null and os.read(0, 1)
"""


def test_jobs_arrive_while_standard_input_is_the_null_device(tmp_path, monkeypatch):
    """On Windows, importing NumPy hangs while a thread reads a pipe on standard input."""
    (tmp_path / "input_probe.py").write_text(PROBE)
    monkeypatch.syspath_prepend(tmp_path)
    line = request(importlib.import_module("input_probe").probe)
    children = Children(lambda: False, "the process")
    try:
        first, second = (children.finish(children.begin(line), seconds=PATIENCE) for _ in range(2))
    finally:
        children.close()
    assert first == second and first[1] == b""
