"""The library from several threads: the same answers, and the process's state as it was."""

import gc
import inspect
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest
import sympy
from public_calls import CALLS, W

import hmd_exact
from hmd_exact import threads
from hmd_exact.exact import arb_precision
from hmd_exact.presentation.figures import figure

PATIENCE = 60
"""Seconds after which a wait counts as a deadlock."""


def together(calls):
    """The outcomes of the calls, from threads that take turns as often as Python lets them."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            return list(pool.map(lambda call: call(), calls))
    finally:
        sys.setswitchinterval(interval)


@contextmanager
def paused(call):
    """Inside the block, another thread is in `call` at the place where that calls its argument."""
    arrived, resumed = threading.Event(), threading.Event()

    def pause():
        arrived.set()
        resumed.wait(PATIENCE)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(call, pause)
        assert arrived.wait(PATIENCE)
        try:
            yield resumed.set
        finally:
            resumed.set()
        future.result()


def test_certificates_of_unlike_precision_are_verified_at_once():
    results = [hmd_exact.quantum_functional(W, digits=digits) for digits in (2, 300)]
    with flint.ctx.workprec(11):
        found = together([partial(hmd_exact.verify, result) for result in results] * 150)
        assert flint.ctx.prec == 11
    assert all(result.lower**3 < 6.75 < result.upper**3 for result in found)


def test_no_answer_depends_on_other_threads_or_on_the_callers_precision():
    alone = [call() for call in CALLS.values()]
    with mpmath.workprec(5), flint.ctx.workprec(2):
        filters = list(warnings.filters)
        assert together(CALLS.values()) == alone
        assert (mpmath.mp.prec, flint.ctx.prec, warnings.filters) == (5, 2, filters)


def test_threads_may_be_the_first_to_import_each_part():
    program = """
from concurrent.futures import ThreadPoolExecutor
from public_calls import CALLS
list(ThreadPoolExecutor(len(CALLS)).map(lambda call: call(), CALLS.values()))
"""
    folder = Path(__file__).parent
    subprocess.run([sys.executable, "-c", program], cwd=folder, check=True, timeout=10 * PATIENCE)


def test_shared_precisions_are_set_under_their_locks_and_in_a_safe_order(monkeypatch):
    """Python 3.11 locks a `cached_property` for all instances, and Arb's holder may ask for it."""
    faults, kind, holder = [], type(mpmath.mp), arb_precision._HOLDER

    def note(fault):
        faults.append((fault, [f.function for f in inspect.stack(0) if "hmd_exact" in f.filename]))

    def set_precision(context, bits, plain=kind.prec.fset):
        if context is mpmath.mp and not threads.SYMPY._is_owned():
            note("mpmath's precision is set without the lock")
        plain(context, bits)

    class Watched:
        def __enter__(self):
            frame = sys._getframe()
            while (frame := frame.f_back) and not holder._is_owned():
                if frame.f_code.co_qualname == "cached_property.__get__":
                    note("a cached property asks for Arb's lock")
            if threads.SYMPY._is_owned():
                note("SymPy's holder asks for Arb's lock")
            holder.acquire()

        def __exit__(self, *error):
            holder.release()

    monkeypatch.setattr(kind, "prec", property(kind.prec.fget, set_precision))
    monkeypatch.setattr(arb_precision, "_HOLDER", Watched())
    for call in CALLS.values():
        sympy.core.cache.clear_cache()
        call()
    assert not faults


def test_a_callback_sees_its_callers_precision_and_not_another_threads():
    def hold(pause):
        with arb_precision.workprec(999):
            pause()

    seen, before = set(), flint.ctx.prec
    with paused(hold) as resume:
        threading.Timer(1, resume).start()
        watch = lambda *_: seen.add(flint.ctx.prec)  # noqa: E731
        hmd_exact.reproduce("weight-diameter", input=W, progress=watch)
    assert seen == {before}


@pytest.fixture
def read_with_pause(tmp_path, monkeypatch):
    """Reads a .npy file, and calls its argument in the middle of that."""
    np.save(tmp_path / "a.npy", np.eye(2, dtype=int))
    load, pauses = np.load, {}

    def slow_load(*arguments, **options):
        pauses[threading.get_ident()]()
        return load(*arguments, **options)

    def read(pause):
        pauses[threading.get_ident()] = pause
        assert hmd_exact.load(tmp_path / "a.npy").tolist() == [[1, 0], [0, 1]]

    monkeypatch.setattr(np, "load", slow_load)
    return read


def test_only_the_reading_threads_warnings_are_errors(read_with_pause):
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always")
        with paused(read_with_pause):
            warnings.warn("not about the file", stacklevel=1)
            with pytest.raises(hmd_exact.InputError, match=r"not a readable .*: damaged"):
                read_with_pause(partial(warnings.warn, "damaged"))
    assert [str(each.message) for each in shown] == ["not about the file"]


def test_overlapping_reads_leave_the_warning_filters(read_with_pause):
    before = list(warnings.filters)
    with paused(read_with_pause) as resume_first:
        second = paused(read_with_pause)
        second.__enter__()
        resume_first()
    second.__exit__(None, None, None)
    assert warnings.filters == before and gc.isenabled()


def test_a_read_that_finds_the_collector_paused_does_not_pause_it_again(monkeypatch):
    """Another thread's read ends just after this one has looked."""
    monkeypatch.setattr(gc, "isenabled", lambda: False)
    hmd_exact.parse("[[1]]")
    monkeypatch.undo()
    was_enabled = gc.isenabled()
    gc.enable()
    assert was_enabled


def test_figures_from_threads_are_alike_and_leave_the_settings(tmp_path):
    matplotlib = pytest.importorskip("matplotlib")

    def draw(k):
        with figure(tmp_path / f"{k}.svg", (2, 2)) as drawing:
            drawing.subplots().set_title("$x$")
        return (tmp_path / f"{k}.svg").read_bytes()

    alone, before = draw(0), matplotlib.rcParams.copy()
    assert set(together(partial(draw, k) for k in range(12))) == {alone}
    assert matplotlib.rcParams["svg.hashsalt"] == before["svg.hashsalt"]


def test_threads_that_share_a_manifold_do_not_share_its_precision():
    framework = hmd_exact.framework
    line = framework.Euclidean(1, digits=30)

    def descend(pause):
        def gradient(spectra, context):
            with context.workdps(3):
                pause()
            return spectra

        objective = framework.Objective(lambda p, context: p[0] @ p[0] / 2, gradient)
        framework.q_gradient(line, lambda x: x, objective, [1])

    with paused(descend):
        assert line.exp([1], [2.0**-60])[0] > 1
