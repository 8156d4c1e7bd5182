"""Proofs as files and as LaTeX, and those that must refer to their certificate."""

import hashlib
import json
import random
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import reading
import reference
from disguise import disguise, zero_block_tuple
from forging import without_flags

import hmd_exact
from hmd_exact.cli.main import main

# The gallery's whole polytopes take seconds to check, so those of version 4's samples stand in.
GALLERY = sorted(
    path
    for pattern in ("certificates/*.json", "tests/frozen/version-4/*.json")
    for path in Path(__file__).parents[2].glob(pattern)
    if not path.name.endswith((".polytope.json", "checkpoint.json"))
)


def assert_well_formed(latex):
    assert latex.isascii() and latex.count("{") == latex.count("}")
    assert all(line.count("$") % 2 == 0 for line in latex.splitlines())


@pytest.mark.parametrize("path", GALLERY, ids=lambda path: path.stem)
def test_every_certificate_is_explained(path):
    result = hmd_exact.verify(path)
    text = result.explain()
    assert text.startswith("Theorem") and "∎" in text and not {"$", "`"} & set(text)
    assert_well_formed(result.explain(latex=True))
    assert "(certified)" in "".join(ElementTree.fromstring(result._repr_html_()).itertext())


def large_tuple():
    return disguise(zero_block_tuple(20, 20, (10, 12), count=3), first_axis=1)


def awkward_results():
    rng = random.Random(0)
    forms = [[" + ".join(f"{rng.randint(1, 999)}*{x}" for x in "wxyz") for _ in range(6)]] * 6
    yield hmd_exact.ncrk(str(forms).replace("'", ""))
    yield hmd_exact.ncrk(disguise(zero_block_tuple(12, 12, (6, 7), count=2), first_axis=1))
    yield hmd_exact.ncrk("[[M, V, Alpha_1], [U, 0, 0], [x_1_2 + lambda + x12, 0, 0]]")
    yield hmd_exact.ncrk([[[10**150 + 7, 1], [2, 3]]])
    yield hmd_exact.ncrk(large_tuple(), method="descent")
    yield hmd_exact.ncrk([[0, 0]])
    yield hmd_exact.identity("x^1000 * y = y * x^1000")
    yield hmd_exact.stable_rank(disguise(reference.array("T10"), gaussian=True), ["1/2", 2, 3])
    yield hmd_exact.quantum_functional([[1, 2, 0], [2, 4, 0]], [1, 0])
    yield hmd_exact.ncrk("[[x, root(x^3 - x - 1, 1.3)*y], [sqrt(1 + sqrt(2))*x, 0]]")
    yield hmd_exact.min_norm("(|0> + cbrt(4)*|1>)|01> + |010> + cos(pi/7)*|100>")
    yield hmd_exact.ncrk(f"[[x, exp(2*pi*i/5)*y], [sqrt({10**70 + 7})*x, 0]]")
    yield hmd_exact.ncrk("[[x, y], [x, -y]]", modulus=2)
    with without_flags():
        yield hmd_exact.min_norm(disguise(reference.array("W")), max_steps=40)


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
@pytest.mark.parametrize("options", ["10pt", "12pt,a4paper"])
def test_the_latex_compiles_within_the_margins(options, tmp_path):
    paths = [str(path) for path in GALLERY]
    for number, result in enumerate(awkward_results()):
        paths.append(str(tmp_path / f"{number}.json"))
        result.save(paths[-1])
    tex = tmp_path / "all.tex"
    assert main(["verify", *paths, "--proof", str(tex)]) == 0
    tex.write_text(tex.read_text().replace("{article}", f"[{options}]{{article}}"))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", tex.name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-3000:]


def test_a_large_proof_names_the_file_of_its_certificate(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = ["ncrk", "-e", json.dumps(large_tuple().tolist())]
    assert main([*command, "--proof", "p.txt", "--certificate", "c.json"]) == 0
    digest = hashlib.sha256(Path("c.json").read_bytes()).hexdigest()
    assert digest in Path("p.txt").read_text() and len(list(tmp_path.iterdir())) == 2
    # Without --certificate the file is kept all the same.
    assert main([*command, "--proof", "q.tex"]) == 0
    kept = Path(f"certificate-{digest[:16]}.json")
    assert kept.read_bytes() == Path("c.json").read_bytes() and kept.name in capsys.readouterr().err
    # `verify` names the bytes that it was given.
    Path("other.json").write_text(json.dumps(json.loads(kept.read_text())))
    assert main(["verify", "other.json", "--explain"]) == 0
    assert hashlib.sha256(Path("other.json").read_bytes()).hexdigest() in capsys.readouterr().out


def test_the_keyword_writes_a_proof_and_spares_the_input(tmp_path):
    (source := tmp_path / "w.txt").write_text("|001> + |010> + |100>")
    result = hmd_exact.stable_rank(source, proof=tmp_path / "w.proof")
    assert (tmp_path / "w.proof").read_text() == result.explain() + "\n"
    with pytest.raises(hmd_exact.InputError, match="it is the input"):
        hmd_exact.stable_rank(source, proof=source)
    assert main(["stable-rank", str(source), "--proof", str(source)]) == 2
    assert source.read_text() == "|001> + |010> + |100>" and len(list(tmp_path.iterdir())) == 2


def test_the_input_lends_its_variables_to_a_certificate_without_them(tmp_path, capsys):
    hmd_exact.ncrk([[[1, 0], [0, 0]], [[0, 1], [1, 0]]]).save(path := tmp_path / "c.json")
    assert main(["verify", str(path), "--explain", "-e", "[[s, t], [t, 0]]"]) == 0
    assert "M = [[s, t]," in capsys.readouterr().out


def test_only_the_bounds_that_are_needed_appear():
    text = reading.prose(hmd_exact.ncrk(large_tuple(), method="descent").explain())
    assert text.count("Upper bound") == 1 and "block of zeros" in text and "weights" not in text
    assert ("[Hirai]" in text) != ("Weyl" in text)


def test_a_capacity_cut_is_left_to_the_certificate():
    with without_flags():
        result = hmd_exact.min_norm(disguise(reference.array("W"), gaussian=True), max_steps=40)
    text = reading.prose(result.explain())
    assert "capacity cut" in text and "SHA-256" in text


def test_an_undecided_rank_is_not_said_to_be_rounded(capsys):
    source = json.dumps(disguise(zero_block_tuple(6, 6, (3, 4)), first_axis=1).tolist())
    assert main(["ncrk", "-e", source, "--method", "descent", "--max-steps", "0"]) == 3
    printed = capsys.readouterr().out
    assert "ncrk ∈ [" in printed and "integer" not in printed and "margin" not in printed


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


def test_a_factor_never_seems_to_join_a_denominator():
    latex = hmd_exact.ncrk(f"[[2/3*x, y/{10**30}]]").explain(latex=True)
    latex = latex.replace("\\allowbreak", "").replace(" ", "")
    assert r"\tfrac{2}{3}x" in latex and f"(1/{10**30})y" in latex


def test_a_proof_does_not_replace_the_checkpoint(tmp_path):
    path = str(tmp_path / "run.json")
    with pytest.raises(hmd_exact.InputError, match="another output"):
        hmd_exact.min_norm("|001> + 2|010> + |100>", checkpoint=path, proof=path)


def test_a_proof_is_not_written_as_text_into_a_pdf(tmp_path, capsys):
    assert main(["ncrk", "-e", "[[x]]", "--proof", f"{tmp_path}/rank.PDF"]) == 2
    assert "name a .tex file" in capsys.readouterr().err
    with pytest.raises(hmd_exact.InputError, match="run pdflatex"):
        hmd_exact.ncrk("[[x]]", proof=tmp_path / "rank.pdf")
    assert not list(tmp_path.iterdir())
