"""A quantity drops the notes that do not suit it by their topic, also after pickling."""

import json
import pickle
from dataclasses import replace

import pytest

import hmd_exact
from hmd_exact.notes import Note, without


def as_released(value):
    """With plain strings for notes, as in a released pickle."""
    plain = {name: tuple(map(str, getattr(value.origin, name))) for name in ("notes", "caveats")}
    return replace(value, origin=replace(value.origin, **plain))


def test_a_note_is_its_text_and_is_found_by_its_topic_alone():
    notes = (Note("one", "state"), Note("give --qubits or --dims", "other"), "three")
    assert json.dumps(notes) == json.dumps(tuple(map(str, notes)))
    assert repr(notes[0]) == "'one'"
    assert without(pickle.loads(pickle.dumps(notes)), "state") == notes[1:]


@pytest.mark.parametrize("kept", [lambda x: pickle.loads(pickle.dumps(x)), as_released])
@pytest.mark.parametrize(
    ("function", "text"),
    [
        (hmd_exact.scale_matrix, "[[0.70710678, 1], [1, 2]]"),
        (hmd_exact.ncrk, "[[1, 0, 0, 1]]"),
        (hmd_exact.ncrk, "[[x*y, 0], [0, x]]"),
    ],
)
def test_a_kept_input_loses_the_caveats_that_do_not_apply(function, text, kept):
    value = kept(hmd_exact.parse(text))
    assert value.origin.caveats and not function(value).caveats


@pytest.mark.parametrize("kept", [lambda x: pickle.loads(pickle.dumps(x)), as_released])
def test_combining_kept_inputs_leaves_one_note_on_the_field(kept):
    parts = [kept(hmd_exact.parse(f"[[1, sqrt({n})]]")) for n in (2, 3)]
    (note,) = hmd_exact.parse(parts).origin.notes
    assert "degree 4" in note
