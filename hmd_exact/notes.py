"""Notes and caveats that know what they are about, so that none is recognised by its wording."""

from __future__ import annotations

from collections.abc import Iterable

# Released pickles hold notes with no topic, which have these words however they are worded now.
_RELEASED_WORDS = {
    "rounded": "--rationalize TOLERANCE",
    "state": "--qubits or --dims",
    "order": "are taken not to commute",
    "field": "the entries lie in the number field",
    "factor": "common to all entries, is dropped",
}


class Note(str):
    """A text with a topic. Pickled inputs and results name this class and its module."""

    topic: str

    def __new__(cls, text: str, topic: str = "") -> Note:
        note = super().__new__(cls, text)
        note.topic = topic
        return note


def without(notes: Iterable[str], *topics: str) -> tuple[str, ...]:
    """The notes or caveats that have none of these topics."""
    return tuple(note for note in notes if not any(_is_about(note, topic) for topic in topics))


def _is_about(note: str, topic: str) -> bool:
    if isinstance(note, Note):
        return note.topic == topic
    return topic in _RELEASED_WORDS and _RELEASED_WORDS[topic] in note
