"""The choice of method, budgets, interruptions and the commands."""

import json
import subprocess
import sys
from importlib import import_module

import pytest
from disguise import zero_block_tuple
from known_ranks import HUA, block_sum, exterior, hide

from hmd_exact import InputError, Interrupted, identity, ncrk, verify
from hmd_exact.cli.main import main

SMALL = hide(zero_block_tuple(5, 5, (3, 3)))
LARGE = hide(block_sum(exterior(2), zero_block_tuple(6, 6, (4, 3))))
"""Of ncrk 4 and 15."""


def method_of(result):
    return result.certificate["run"]["method"]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(import_module("hmd_exact.quantities.ncrk"), "_DESCENT_STEPS", 1)


def test_auto_chooses_by_size():
    small, large = ncrk(SMALL), ncrk(LARGE)
    assert (method_of(small), small.exact, len(small.scaling)) == ("descent", 4, 2)
    assert (method_of(large), large.exact, large.scaling) == ("algebraic", 15, None)
    assert method_of(ncrk(hide(zero_block_tuple(3, 3, (2, 2)), size=10**30))) == "algebraic"


def test_auto_falls_over_within_the_users_budget(impatient):
    result = ncrk(SMALL)
    assert (method_of(result), result.exact, result.stopped) == ("algebraic", 4, None)
    assert ncrk(SMALL, max_seconds=600).exact == 4
    for steps in (1, 2):
        result = ncrk(SMALL, max_steps=steps)
        assert result.stopped == "steps" and result.certificate["run"]["steps"] <= steps
        assert result.lower <= 4 < result.upper


def test_auto_gives_a_shrunk_subspace_even_if_the_descent_does_not(monkeypatch):
    monkeypatch.setattr("hmd_exact.symbolic.concise.zero_block", lambda *_: None)
    result = ncrk(SMALL)
    assert (result.exact, result.shrunk_subspace.shape) == (4, (3, 5))


@pytest.mark.parametrize(
    "option", [{"schedule": "theorem"}, {"working_digits": 30}, {"engine": "flint"}]
)
def test_options_of_the_descent(option):
    assert method_of(ncrk(LARGE, max_steps=0, **option)) == "descent"
    with pytest.raises(InputError, match="conflicts with the algebraic method"):
        ncrk(SMALL, method="algebraic", **option)
    with pytest.raises(InputError, match="linear entries only"):
        ncrk("[[x*y]]", **option)


def test_refusals():
    with pytest.raises(InputError, match="method must be auto or descent or algebraic"):
        ncrk(SMALL, method="guess")
    with pytest.raises(InputError, match="linear entries only"):
        ncrk("[[x*y]]", method="descent")
    with pytest.raises(InputError, match="decided algebraically"):
        identity(HUA, engine="mpmath")


@pytest.mark.parametrize(("given", "rank"), [(LARGE, 15), ("[[x, y], [z, z*x^-1*y]]", 1)])
def test_every_budget_gives_a_true_enclosure(given, rank):
    needed = ncrk(given).certificate["run"]["steps"]
    for steps in range(needed):
        result = ncrk(given, max_steps=steps)
        assert (result.stopped, result.certificate["run"]["steps"]) == ("steps", steps)
        assert result.lower <= rank <= result.upper and result.exact is None
    assert ncrk(given, max_steps=needed).exact == rank
    assert ncrk(given, max_seconds=0).stopped == "seconds"


def test_no_bound_is_given_before_the_inverses_are_known_to_exist():
    with pytest.raises(InputError, match=r"cannot tell within the step budget whether x - x"):
        identity("(x - x)^-1 = 1", max_steps=0)


def test_progress_narrows_and_an_interruption_keeps_it():
    seen = []

    def watch(progress):
        seen.append((progress.lower, progress.upper))
        if progress.lower > 1:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        ncrk(LARGE, progress=watch)
    result = caught.value.result
    assert seen[0] == (1, 16) and seen[-1] == (6 + 5, 16)
    assert (result.stopped, verify(result).lower, result.upper) == ("interrupted", 11, 16)


def test_an_interruption_of_the_final_check(monkeypatch):
    outcome = import_module("hmd_exact.driver.solve")
    check = outcome.check

    def interrupted_once(certificate):
        monkeypatch.setattr(outcome, "check", check)
        raise KeyboardInterrupt

    monkeypatch.setattr(outcome, "check", interrupted_once)
    with pytest.raises(Interrupted) as caught:
        ncrk(LARGE)
    assert caught.value.result.exact == 15


def test_a_zero_block_past_the_limits_leaves_the_enclosure_open(monkeypatch):
    monkeypatch.setattr("hmd_exact.certificate.limits.PRODUCT_BITS", 10)
    result = ncrk(SMALL, method="algebraic")
    assert (result.lower, result.upper, result.stopped) == (4, 5, "size")


def run(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    captured = capsys.readouterr()
    return status, captured.out + captured.err


def test_ncrk_command(capsys):
    deficient = "[[0, x, y], [x, 0, 0], [y, 0, 0]]"
    for method in ("descent", "algebraic"):
        status, text = run(capsys, "ncrk", "-e", deficient, "--method", method)
        assert status == 0 and "ncrk = 2  (certified)" in text and f"method: {method}" in text
        assert "spanned by [[0, 1, 0], [0, 0, 1]]" in text
    status, text = run(capsys, "ncrk", "-e", "[[1, x], [y, y*x]]", "--max-steps", 1, "--json")
    assert (status, json.loads(text)["lower"], json.loads(text)["upper"]) == (3, "1", "2")


def test_identity_command(capsys):
    for statement, holds in ((HUA, True), ("x*y = y*x", False)):
        status, text = run(capsys, "identity", statement, "--json")
        assert status == 0 and json.loads(text)["holds"] is holds
    assert "the identity does not hold  (certified)" in run(capsys, "identity", "x*y = y*x")[1]
    status, text = run(capsys, "identity", HUA, "--max-steps", 0)
    assert status == 3 and "undecided" in text
    assert run(capsys, "identity", "(x - x)^-1 = 1") == (
        2,
        "read: identity, shape 1×1, variable x, 1 nonzero entry: (x - x)^-1 - 1 = 0\n"
        "hmd-exact: error: x - x is identically zero, so it has no inverse\n",
    )


def test_verify_command_compares_the_input(capsys, tmp_path):
    given, proof = tmp_path / "input.txt", tmp_path / "proof.json"
    for command, text, other in (
        (["identity"], HUA, "x*y = y*x"),
        (["ncrk", "-e"], "[[1, x], [y, y*x]]", "[[1, x], [y, x*y]]"),
    ):
        assert run(capsys, *command, text, "--certificate", proof)[0] == 0
        for content, status in ((text, 0), (other, 1)):
            given.write_text(content + "\n")
            assert run(capsys, "verify", proof, "--input", given)[0] == status


def test_verify_shows_odd_names_in_quotes(capsys, tmp_path):
    certificate = identity("x = x").certificate
    certificate["problem"]["input"]["nodes"][0][1] = "x*y"
    (path := tmp_path / "proof.json").write_text(json.dumps(certificate))
    assert "input: 'x*y' - 'x*y' = 0" in run(capsys, "verify", path)[1]


def test_verify_loads_neither_the_search_nor_its_libraries(tmp_path):
    paths = [str(tmp_path / name) for name in ("identity.json", "ncrk.json")]
    identity(HUA).save(paths[0])
    ncrk(LARGE).save(paths[1])
    script = (
        "import sys; from hmd_exact.cli.main import main; "
        f"assert main(['verify', *{paths!r}]) == 0; "
        "assert not {'numpy', 'scipy', 'hmd_exact.algebraic'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
