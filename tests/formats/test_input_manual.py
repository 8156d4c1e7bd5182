"""The examples of docs/reference/input.md."""

import doctest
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
    examples = re.findall(r"^\| [^|]* \| `(.*)` \|$", SECTIONS[section], re.M)
    assert len(examples) >= 7
    for example in examples:
        assert parse(example.replace(r"\|", "|")) == twin(section), example


def test_files(tmp_path):
    examples = re.findall(r"```text (\S+)\n(.*?)```", SECTIONS["Files"], re.S)
    assert len(examples) >= 4
    for name, content in examples:
        (tmp_path / name).write_text(content)
        assert load(tmp_path / name) == twin("Files"), name


def test_sessions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert attempted and not failed
