"""The commands as a person or a script meets them."""

import io
import json
import os
import pty
import shlex
import signal
import subprocess
import sys
import time
from fractions import Fraction

import numpy as np
import pytest
import reference
from disguise import disguise

from hmd_exact.cli import signals
from hmd_exact.cli.main import COMMANDS, main
from hmd_exact.presentation.numerals import interval

HOOK = "[[x, y, z], [y, 0, 0], [z, 0, 0]]"
W = "|001> + |010> + |100>"
HIDDEN_W = json.dumps(disguise(reference.array("W")).tolist())
ENDLESS = ["stable-rank", "-e", HIDDEN_W, "--schedule", "theorem", "--epsilon", "1e-4"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["ncrk", "-e", HOOK], {"exact": "2", "shrunk_subspace": [[0, 1, 0], [0, 0, 1]]}),
        (["quantum-functional", "-e", W, "--theta", "1,0,0", "--digits", "3"], {"upper": "2"}),
        (["stable-rank", "-e", HIDDEN_W, "--alpha", "3,2,2"], {"exact": "7/2"}),
        (["stable-rank", "-e", HOOK, "--tuple"], {"exact": "2"}),
        (
            ["min-norm", "-e", HIDDEN_W],
            {"exact": "5/3", "semistable": False, "point": [["2/3", "1/3"]] * 3},
        ),
        (["min-norm", "-e", "-x^2*y", "--symmetric"], {"exact": "5", "point": [["2", "1"]]}),
        (["asymptotic-slice-rank", "-e", HIDDEN_W], {"exact": None, "theta": ["1/3"] * 3}),
        (["scale", "-e", HIDDEN_W], {"scalable": False}),
        (["scale", "-e", "|000> + 5|111>", "--epsilon", "1e-9"], {"scalable": True}),
    ],
)
def test_each_command_answers_and_its_certificate_verifies(run, arguments, expected):
    status, out, err = run(*arguments, "--json", "--certificate", "c.json")
    answer = json.loads(out)
    assert (status, err, answer["quantity"]) == (0, "", arguments[0])
    assert answer.items() >= expected.items() and Fraction(answer["lower"]) <= Fraction(
        answer["upper"]
    )
    status, out, _ = run("verify", "c.json", "--json")
    assert status == 0 and json.loads(out).items() >= (expected | {"verified": True}).items()
    assert "(certified)" in run(*arguments)[1] and "proved: " in run("verify", "c.json")[1]


def test_what_a_person_sees(run):
    status, out, err = run("ncrk", "-e", HOOK, "--schedule", "theorem", "--working-digits", "20")
    assert (status, err) == (0, "the theorem's schedule takes 649 steps\n")
    for part in (
        "ncrk = 2",
        "enclosure: [1.9",
        "margin",
        "649 steps",
        "20 digits",
        "rounds to 2 (confirmed",
    ):
        assert part in out


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"[[[0.1, 1], [1, 10]]]")))
    assert "ncrk = 1" in run("ncrk", "-")[1]


def test_bounds(run):
    skew = "[[0, x, y], [-x, 0, z], [-y, -z, 0]]"
    assert "δ = 1/18" in run("bounds", "-e", skew)[1]
    theorem = json.loads(run("bounds", "-e", skew, "--json")[1])["actions"][0]["theorems"]["ncrk"]
    assert (theorem["steps"]["value"], theorem["eta"]["exact"]) == ("669", "1/36")
    assert "tensor power" in run("bounds", "-e", W, "--symmetric")[1]
    assert run("bounds", "-e", f"[[1{'0' * 5000}, 1], [1, 0]]")[0] == 0


def test_a_spent_budget_has_status_3(run):
    status, out, _ = run(
        "quantum-functional", "-e", HIDDEN_W, "--max-steps", "1", "--certificate", "c.json"
    )
    assert status == 3 and "stopped early" in out and run("verify", "c.json")[0] == 0


def test_verify_refuses_and_goes_on(run, tmp_path):
    run("ncrk", "-e", HOOK, "--certificate", "good.json")
    forged = json.loads((tmp_path / "good.json").read_text())
    forged["claim"] = {"lower": "3", "upper": "3", "exact": "3"}
    (tmp_path / "bad.json").write_text(json.dumps(forged))
    status, out, _ = run("verify", "bad.json", "good.json")
    assert (
        status == 1 and "bad.json: REFUSED\n  claim.lower" in out and "good.json: verified" in out
    )
    (tmp_path / "same.txt").write_text(HOOK)
    (tmp_path / "other.txt").write_text(HOOK.replace("[y, 0, 0]", "[y, 0, x]"))
    assert run("verify", "good.json", "--input", "same.txt")[0] == 0
    assert run("verify", "good.json", "--input", "other.txt")[0] == 1


def test_verify_reads_an_input_as_the_command_did(run, tmp_path):
    (tmp_path / "a").write_text("[[1, 0], [0, 0]]")
    (tmp_path / "b").write_text("[[0, 1], [1, 0]]")
    assert "is acted on too" in run("min-norm", "a", "b", "--certificate", "c.json")[1]
    assert run("verify", "c.json", "--input", "a", "--input", "b")[0] == 0
    run("min-norm", "-e", "x^2*y", "--variables", "3", "--symmetric", "--certificate", "c.json")
    assert run("verify", "c.json", "-e", "x^2*y", "--variables", "3")[0] == 0
    assert "3×3×3, not 2×2×2" in run("verify", "c.json", "-e", "x^2*y")[1]


def test_an_identity_from_a_file_or_with_a_leading_minus(run, tmp_path):
    (tmp_path / "law.txt").write_text("x*y = y*x\n")
    assert "does not hold" in run("identity", "law.txt")[1]
    assert "identity holds" in run("identity", "-e", "-x=-x")[1]


def test_scale_writes_its_matrices(run, tmp_path):
    assert run("scale", "-e", "[[1, 0], [0, 4]]", "--epsilon", "1e-9", "--output", "g.json")[0] == 0
    (a, b), (c, d) = (
        [[int(x) for x in row] for row in g]
        for g in json.loads((tmp_path / "g.json").read_text())["matrices"]
    )
    first, second = ([u[0] * v[0] + 4 * u[1] * v[1] for v in (c, d)] for u in (a, b))
    norms = [sum(x * x for x in row) for row in (first, second)]
    assert abs(Fraction(*norms) - 1) < 1e-8


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "required"),
        (["ncrk"], "give one input"),
        (["ncrk", "missing.json"], "missing.json"),
        (["ncrk", "-e", "[[x, y], [z]]"], "line 1"),
        (["ncrk", "-e", HOOK, "--digits", "many"], "--digits"),
        (["ncrk", "-e", HOOK, "--certificate", "no/c.json"], "does not exist"),
        (["ncrk", "-e", HOOK, "--certificate", "."], "folder"),
        (["stable-rank", "-e", W, "--alpha", "1,0,1"], "positive"),
        (["min-norm", "-e", "[[1, 2, 3]]", "--symmetric"], "equal dimension"),
        (["verify", "missing.json"], "missing.json"),
        (["ncrk", HOOK], "with -e"),
        (["quantum-functional", "-e", W, "--theta", "0.333,0.333,0.333"], "not 999/1000"),
        (["asymptotic-slice-rank", "-e", W, "--tuple"], "not a tuple"),
        (["scale-matrix", "-e", "[[pi, pi], [pi, 2*pi]]"], "irrational"),
        (["scale-matrix", "-e", HOOK], "numbers"),
        (["identity", "x", "=", "x"], "in quotes"),
    ],
)
def test_bad_input_gets_one_line(run, arguments, cause):
    status, out, err = run(*arguments)
    assert (status, err.count("\n")) == (2, 1) and cause in err
    assert all(line.startswith(("read: ", "note: ")) for line in out.splitlines())


@pytest.mark.parametrize(
    "command", ["ncrk", "min-norm", "bounds", "study convergence", "reproduce norm-rate"]
)
def test_the_input_is_announced_before_the_work(command, capsys, monkeypatch):
    printed = []

    def first_work(*arguments, **options):
        printed.append(capsys.readouterr().out)
        raise KeyboardInterrupt

    monkeypatch.setattr("hmd_exact.search.reducing.drop_zero_slices", first_work)
    assert main([*command.split(), "-e", W]) == 130
    facts = "sum of basis vectors, shape 2×2×2, 3 nonzero entries"
    assert printed == [f"read: {facts}: |001> + |010> + |100>\n"]


def test_no_file_is_lost(run, tmp_path, monkeypatch):
    (tmp_path / "input.txt").write_text(HOOK)
    assert run("ncrk", "input.txt", "--certificate", "./input.txt")[0] == 2
    (tmp_path / "c.json").write_text("older")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    status, out, err = run("ncrk", "input.txt", "--certificate", "c.json")
    assert status == 2 and "ncrk = 2" in out and "No space" in err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "input.txt": HOOK,
        "c.json": "older",
    }


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: hmd-exact {command}" in capsys.readouterr().out


def start(*arguments, **streams):
    # A shell's background jobs ignore SIGINT, and a child would inherit that.
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [sys.executable, "-m", "hmd_exact", *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=listen, **streams)


def test_sigterm_saves_the_checkpoint(run, tmp_path):
    with start(
        *ENDLESS, "--checkpoint", "k.json", "--max-seconds", "60", stderr=subprocess.PIPE
    ) as process:
        assert b"schedule takes" in process.stderr.readline()
        process.terminate()
        process.communicate()
    assert process.returncode == 130
    assert run(*ENDLESS, "--resume", "k.json", "--max-steps", "1")[0] == 3


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("redirection", "status", "answer"),
    [(">/dev/full", 2, False), ("2>/dev/full", 0, True), ("2>&- <&-", 0, True), (">&-", 0, False)],
)
def test_full_and_closed_streams(redirection, status, answer):
    command = [sys.executable, "-m", "hmd_exact", "ncrk", "-e", "[[x]]", "--schedule", "theorem"]
    line, ascii_only = f"{shlex.join(command)} {redirection}", {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(line, shell=True, capture_output=True, env=os.environ | ascii_only)
    assert (done.returncode, b"smoothing delta = 1/2, step size eta" in done.stdout) == (
        status,
        answer,
    )
    assert b"Traceback" not in done.stderr


def test_ctrl_c_waits_for_the_end_of_a_product_of_objects():
    products = []

    class Entry:
        def __mul__(self, other):
            if len(products) == 1:
                signal.raise_signal(signal.SIGTERM)
            products.append(other)
            return other

    with pytest.raises(KeyboardInterrupt), signals.handled_by(signals.interrupt):
        np.array([[Entry()]]) @ np.array([[1, 2, 3]], object)
        for _ in range(3000):
            time.sleep(0.01)
    assert products == [1, 2, 3]


def test_ctrl_c_on_a_terminal_ends_the_bar_with_a_certified_enclosure(run, tmp_path):
    terminal, child_end = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with start(
        *ENDLESS,
        "--json",
        "--max-seconds",
        "60",
        "--certificate",
        "c.json",
        stderr=child_end,
        env=environment,
    ) as process:
        os.close(child_end)
        shown = b""
        while b"bounds so far: [" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.stdout.read())
    os.close(terminal)
    assert process.returncode == 130 and answer["stopped"] == "interrupted"
    assert Fraction(answer["lower"]) <= Fraction(3, 2) <= Fraction(answer["upper"])
    assert run("verify", "c.json")[0] == 0


@pytest.mark.parametrize(
    "value", [Fraction(10**20, 3**40), Fraction(-(10**9), 7**30), Fraction(1, 3**99)]
)
def test_printed_bounds_are_rounded_outwards(value):
    lower, upper = map(Fraction, interval(value, value).strip("[]").split(", "))
    assert lower < value < upper < lower + abs(value) / 10**4
