"""Compaction and the quick paths change no answer."""

import gc
import json
import random

import pytest

from hmd_exact import InputError, ncrk, parse, scale, scale_matrix, verify
from hmd_exact.cli.main import main
from hmd_exact.formats.notation import forms


def diagonal(*shape):
    return json.dumps({"shape": shape, "entries": [[k] * len(shape) + [1] for k in (0, 1)]})


def test_scalings_refuse_compacted_input():
    for compute, rest in (scale, (2,)), (scale_matrix, ()):
        vast = diagonal(10**4, 10**4, *rest)
        assert parse(vast).origin.compacted == (0, 1)
        with pytest.raises(InputError, match="zero slices, so it is not scalable"):
            compute(vast)
        with pytest.raises(InputError, match="zero slices, so it is not scalable"):
            verify(compute(diagonal(3, 3, *rest)), vast)


def test_the_tuple_axis_may_be_compacted():
    text = diagonal(10**7, 2, 2)
    assert verify(scale(text, tuple=True), text).scalable is True


def test_compacted_tensors_make_no_tuple():
    part = parse(diagonal(10**4, 10**4))
    for source in [part, part], [part, part.tolist()]:
        with pytest.raises(InputError, match="own numbering"):
            ncrk(source)


def test_verify_prints_the_notes_on_its_input(tmp_path, capsys):
    text = diagonal(10**4, 10**4)
    (tmp_path / "a.json").write_text(text)
    (tmp_path / "c.json").write_text(json.dumps(ncrk(text).certificate))
    assert main(["verify", str(tmp_path / "c.json"), "--input", str(tmp_path / "a.json")]) == 0
    assert "note: compacted from 10000×10000" in capsys.readouterr().err


def outcome(text):
    try:
        tensor = parse(text)
    except InputError as error:
        return str(error)
    return tensor, tensor.origin


def test_a_long_sum_of_kets_is_read_as_the_grammar_reads_it(monkeypatch):
    rng = random.Random(0)
    signs = [" + ", "-", "\n- ", "+"] * 5 + ["", " ", "+-"]
    numbers = ["", "2", "0", "1/3 ", "0.50*", "3 * ", "007"] * 3 + ["1/0", "2i", "1.5/2"]
    labels = ["|01>", "|10⟩", "|1,12>", "|0, 1>"] * 5 + ["|1>", "|1,>"]
    texts = [
        "".join(rng.choice(x) for _ in range(3) for x in (signs, numbers, labels))
        for _ in range(300)
    ]
    expected = list(map(outcome, texts))
    monkeypatch.setattr(forms, "_LONG_TEXT", 0)
    assert list(map(outcome, texts)) == expected


def test_too_many_denominators_are_refused_before_the_rest_is_read(monkeypatch):
    monkeypatch.setattr("hmd_exact.formats.input_limits.TOTAL_BITS", 2**20)
    values = [f"1/{k}" for k in range(1, 10**4)] + ["?"]
    with pytest.raises(InputError, match="common denominator"):
        parse(json.dumps(values))
    with pytest.raises(InputError, match="common denominator"):
        parse("".join(f"{k} {x}\n" for k, x in enumerate(values)), format="frostt")


def test_the_collector_runs_again_after_a_refusal():
    with pytest.raises(InputError):
        parse("[[")
    assert gc.isenabled()
