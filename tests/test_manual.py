"""The examples in the README and the docs do what they show."""

import doctest
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import hmd_exact
from hmd_exact.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def portable(line):
    """The manifold update's last digits depend on the eigenvectors that LAPACK starts it from."""
    if row := re.match(r"manifold +\d+ +\d+", line):
        return row[0] + re.sub(r"\s*[-\d][-+.\de]*", " #", line[row.end() :])
    return re.sub(r"\d+(?= digits with the manifold update)", "#", line)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/reference/commands.md",
        "docs/start/concepts.md",
        "docs/tasks/states.md",
        "docs/start/tutorial.md",
        "docs/tasks/ncrk.md",
        "docs/tasks/number-fields.md",
        "docs/tasks/marginals.md",
        "docs/tasks/polytopes.md",
    ],
)
def test_console_examples(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    sessions = "".join(blocks(page, "console")).split("$ hmd-exact ")[1:]
    assert sessions
    for command, *shown in map(str.splitlines, sessions):
        assert main(shlex.split(command)) == 0
        printed = capsys.readouterr().out.splitlines()
        assert set(map(portable, shown)) <= {"", *map(portable, printed)}


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/reference/python.md",
        "docs/tasks/number-fields.md",
        "docs/tasks/marginals.md",
        "docs/tasks/polytopes.md",
    ],
)
def test_python_examples(page):
    outcome = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_the_specification_examples_verify():
    examples = map(json.loads, blocks("docs/specification/certificate.md", "json"))
    assert [hmd_exact.verify(example).exact for example in examples] == [3 / 2, 9 / 4]
    (example,) = map(json.loads, blocks("docs/specification/certificate-fields.md", "json"))
    assert hmd_exact.verify(example).exact == 1
    examples = map(json.loads, blocks("docs/specification/certificate-marginals.md", "json"))
    assert str(hmd_exact.verify(next(examples)).inequality) == "a₁ + b₁ ≤ c₁ + 1"
    assert hmd_exact.verify(next(examples)).vertices == (((3, 0),), ((2, 1),))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for name in hmd_exact.__all__:
        assert getattr(hmd_exact, name) and re.search(rf"`(hmd_exact\.)?{name}\b", manual)
