"""Lets MkDocs show docstrings that are written as plain text, for `help`, and not as Markdown."""

import re
from typing import Any

import griffe


def as_markdown(paragraph: str) -> str:
    """Fence an example. In prose, escape what would turn formulas into links, tags or emphasis."""
    if paragraph.startswith(">>>"):
        return f"```pycon\n{paragraph}\n```"
    escapes = {"<": "&lt;", "[": "&#91;", "*": "&#42;"}
    return re.sub(r"`[^`]*`|[<\[*]", lambda found: escapes.get(found[0], found[0]), paragraph)


class PlainDocstrings(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            paragraphs = obj.docstring.value.split("\n\n")
            obj.docstring.value = "\n\n".join(map(as_markdown, paragraphs))
