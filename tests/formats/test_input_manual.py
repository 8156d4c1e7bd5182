"""The notations and files in docs/reference/input.md are read as it says."""

import re
from pathlib import Path

import pytest

from hmd_exact import load, parse

MANUAL = Path(__file__).parents[2] / "docs/reference/input.md"
SECTIONS = dict(
    re.findall(r"^## ([^\n]*)\n(.*?)(?=^## |\Z)", MANUAL.read_text("utf-8"), re.M | re.S)
)


def twin(section):
    return parse(re.search(r"is the \w+ `(.*?)`", SECTIONS[section])[1])


@pytest.mark.parametrize("section", ["Matrices", "Tensors"])
def test_notations(section):
    examples = re.findall(r"^[A-Z][\w, ]*?  +(\S.*)$", SECTIONS[section], re.M)
    assert len(examples) >= 7
    for example in examples:
        assert parse(example) == twin(section), example


def test_files(tmp_path):
    names = ["matrix.csv", "frostt.tns", "toolbox.tns", "matrix.mtx"]
    examples = re.findall(r"```text\n(.*?)```", SECTIONS["Files"], re.S)
    for name, content in zip(names, examples, strict=True):
        (tmp_path / name).write_text(content)
        assert load(tmp_path / name) == twin("Files"), name
