"""A file that cannot be written, or a signal, does not cost an answer that is finished."""

import json
import os
import signal
from pathlib import Path

import pytest

import hmd_exact
from hmd_exact.cli.main import main

W = "|001> + |010> + |100>"
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@needs_full_device
@pytest.mark.parametrize("failing", ["--certificate", "--output", "--proof"])
def test_the_other_files_are_written(failing, capsys):
    files = {"--certificate": "c.json", "--output": "o.json", "--proof": "p.txt"}
    given = [word for pair in (files | {failing: "/dev/full"}).items() for word in pair]
    assert main(["polytope", "-e", W, *given]) == 2
    printed = capsys.readouterr()
    assert "4 vertices" in printed.out and "cannot write /dev/full" in printed.err
    assert all(Path(name).exists() for flag, name in files.items() if flag != failing)
    # A proof of a polytope refers to its certificate, which must then be somewhere.
    assert len(list(Path().glob("certificate-*.json"))) == (failing == "--certificate")


@needs_full_device
def test_the_other_files_of_a_function_are_written():
    with pytest.raises(hmd_exact.InputError, match="cannot write /dev/full"):
        hmd_exact.polytope(W, output="/dev/full", plot="w.svg", proof="p.txt")
    assert Path("w.svg").exists() and Path("p.txt").exists()


@pytest.mark.parametrize(("signals", "status", "left"), [(1, 0, ["o.json"]), (2, 130, [])])
def test_sigterm_while_a_file_is_written(signals, status, left, monkeypatch, capsys):
    def terminate(descriptor):
        for _ in range(signals):
            signal.raise_signal(signal.SIGTERM)

    before = signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr(os, "fsync", terminate)
    assert main(["scale", "-e", W, "--json", "--output", "o.json"]) == status
    assert json.loads(capsys.readouterr().out)["scalable"] is False
    assert os.listdir() == left and signal.getsignal(signal.SIGTERM) == before
