"""The examples in the README and the docs do what they show.

A page's examples run from top to bottom, in a scratch folder that has a copy of examples/.
A `console` block has commands `$ hmd-exact …`, each followed by some of the lines that it prints.
Its status must be 0, unless `$ echo $?` and another status follow. `>>>` examples are doctests.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import hmd_exact
from hmd_exact.cli.main import main

ROOT = Path(__file__).parents[1]
READMES = ["README.md", "certificates/README.md"]
PAGES = [*READMES, *sorted(str(page.relative_to(ROOT)) for page in ROOT.glob("docs/**/*.md"))]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def portable(line):
    """A line without what differs between machines.

    That is the width of columns, and the manifold update's last digits, which depend on the
    eigenvectors that LAPACK starts it from.
    """
    line = " ".join(line.split())
    if row := re.match(r"manifold \d+ \d+", line):
        return row[0] + re.sub(r"\s*[-\d][-+.\de]*", " #", line[row.end() :])
    return re.sub(r"\d+(?= digits with the manifold update| and \d+ are needed)", "#", line)


def run_console(block, capsys):
    block = re.sub(r"\\\n", "", block)
    before, *sessions = re.split(r"^ *\$ hmd-exact ", block, flags=re.MULTILINE)
    assert not before, "a console block starts with `$ hmd-exact`"
    for session in sessions:
        session, _, status = session.partition("$ echo $?\n")
        command, *shown = session.splitlines()
        try:
            ended = main(shlex.split(command))
        except SystemExit as leaving:  # --help and --version
            ended = leaving.code
        output = "\n".join(capsys.readouterr())
        printed = {"", *map(portable, output.splitlines())}
        missing = [line for line in shown if portable(line) not in printed]
        assert (ended, missing) == (int(status or 0), []), f"$ hmd-exact {command}\n{output}"


def run_python(text, names):
    """Run the doctests in a part of a page, and return the names that are then defined."""
    unfenced = re.sub(r"^ *```.*", "", text, flags=re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest(unfenced, names, "page", None, 0)
    runner, report = doctest.DocTestRunner(verbose=False), []
    outcome = runner.run(examples, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    return examples.globs


def run_examples(text, capsys):
    names = {"__name__": "__main__"}
    parts = re.split(r"^ *```console\n(.*?)^ *```", text, flags=re.MULTILINE | re.DOTALL)
    for position, part in enumerate(parts):
        if position % 2:
            run_console(part, capsys)
        else:
            names = run_python(part, names)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, capsys, scratch):
    run_examples(read(page), capsys)


@pytest.mark.parametrize(
    "example",
    [
        "```console\n$ hmd-exact ncrk -e '[[x]]'\nncrk = 2  (certified)\n```",
        "```console\n$ hmd-exact ncrk missing.json\n```",
        "```console\n$ hmd-exact ncrk -e '[[x]]'\n$ echo $?\n3\n```",
        "```console\n$ ls\n```",
        "```python\n>>> 1 + 1\n3\n```",
    ],
    ids=["line", "failure", "status", "command", "doctest"],
)
def test_a_wrong_example_fails(example, capsys, scratch):
    with pytest.raises(AssertionError):
        run_examples(example, capsys)


@pytest.mark.parametrize("page", READMES)
def test_links_lead_somewhere(page):
    """MkDocs checks the links of the pages in docs/."""
    prose = re.sub(r"```.*?```|`.*?`", "", read(page), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)", prose):
        target = (ROOT / page).parent / path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_public_name_is_in_the_reference():
    listed = re.findall(r"^::: hmd_exact\.(\S+)", read("docs/reference/api.md"), re.MULTILINE)
    results = {kind.__name__ for kind in result_classes(hmd_exact.Result)}
    assert set(hmd_exact.__all__) <= set(listed)
    assert results <= {name.rpartition(".")[2] for name in listed}


def result_classes(parent):
    for name in hmd_exact.__all__:
        getattr(hmd_exact, name)  # Its module defines its result.
    for child in parent.__subclasses__():
        yield from (child, *result_classes(child))
