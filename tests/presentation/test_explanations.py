"""Proofs written out for a reader, and results in a notebook."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import reference
from disguise import disguise
from forging import without_flags

import hmd_exact
from hmd_exact.cli.main import main

GALLERY = sorted((Path(__file__).parents[2] / "certificates").glob("*.json"))


def assert_well_formed(latex):
    assert latex.isascii() and latex.count("{") == latex.count("}")
    assert all(line.count("$") % 2 == 0 for line in latex.splitlines())


@pytest.mark.parametrize("path", GALLERY, ids=lambda path: path.stem)
def test_every_certificate_is_explained(path):
    result = hmd_exact.verify(path)
    text = result.explain()
    assert text.startswith("Statement") and "Conclusion" in text and "$" not in text
    assert_well_formed(result.explain(latex=True))
    assert "(certified)" in "".join(ElementTree.fromstring(result._repr_html_()).itertext())


def test_the_proof_for_the_w_state():
    text = " ".join(hmd_exact.stable_rank(hmd_exact.tensors.w()).explain().split())
    for part in (
        "T[0, 0, 1] = 1, T[0, 1, 0] = 1, T[1, 0, 0] = 1",
        "G-stable rank = 3/2",
        "the diagonal (2/3, 1/3)",
        "gives the lower bound 3/2",
        "are (1/2, 0)",
        "at least c = 1",
        "gives the upper bound 3/2",
    ):
        assert part in text


def test_a_capacity_cut_and_a_rounding_are_explained():
    tensor = disguise(reference.array("W"), gaussian=True)
    with without_flags():
        result = hmd_exact.min_norm(tensor, max_steps=40)
    assert "Gershgorin" in result.explain()
    assert_well_formed(result.explain(latex=True))
    assert "Q = 216" in hmd_exact.min_norm(tensor).explain()


def test_a_variable_name_stays_text(tmp_path, capsys):
    result = hmd_exact.identity("x*y = y*x")
    nodes = result.certificate["problem"]["input"]["nodes"]
    nodes[nodes.index(["variable", "x"])][1] = "\\input{secret}$%<b>\n^^5c"
    result.save(tmp_path / "c.json")
    assert main(["verify", str(tmp_path / "c.json"), "--latex"]) == 0
    latex = capsys.readouterr().out
    assert_well_formed(latex)
    assert "secret" in latex and not re.search(r"\\input|%|\^\^|<b>", latex)


def test_a_refused_certificate_is_not_explained(tmp_path, capsys):
    result = hmd_exact.stable_rank(hmd_exact.tensors.w())
    result.certificate["claim"]["lower"] = "2"
    result.save(tmp_path / "c.json")
    assert main(["verify", str(tmp_path / "c.json"), "--latex"]) == 1
    assert capsys.readouterr().out == ""
    with pytest.raises(hmd_exact.CertificateError):
        result.explain()
