"""What the checker may depend on, beyond the imports that `lint-imports` checks."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

import hmd_exact

PACKAGE = Path(hmd_exact.__file__).parent
TRUSTED = sorted([*(PACKAGE / "exact").rglob("*.py"), *(PACKAGE / "certificate").rglob("*.py")])


@pytest.mark.parametrize("path", TRUSTED, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_trusted_code_has_no_floats_and_imports_nothing_by_name(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float | complex))
        assert not (isinstance(node, ast.Name) and node.id in ("float", "complex", "__import__"))


def test_checking_runs_trusted_code_alone():
    frozen = Path(__file__).parents[1].glob("frozen/*/*.json")
    samples = [str(x) for x in frozen if not x.name.startswith(("checkpoint", "study"))]
    script = """
import sys
from hmd_exact.certificate.checker import check
from hmd_exact.certificate.document import read_file
for path in sys.argv[1:]:
    check(read_file(path))
print(*(name.split(".")[1] for name in sys.modules if name.startswith("hmd_exact.")))
"""
    command = [sys.executable, "-c", script, *samples]
    output = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    assert samples and set(output.split()) == {"certificate", "exact", "catalogue", "version"}


def test_verify_loads_no_search_and_no_reader(tmp_path):
    hmd_exact.min_norm("|001> + |010> + |100>").save(tmp_path / "c.json")
    script = """
import json, sys
from hmd_exact.cli.main import main
main(sys.argv[1:])
print(json.dumps(list(sys.modules)))
"""
    command = [sys.executable, "-c", script, "verify", str(tmp_path / "c.json")]
    output = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
    loaded = set(json.loads(output.splitlines()[-1]))
    assert "verified" in output
    assert not loaded & {
        "numpy",
        "scipy",
        "sympy",
        "mpmath",
        "hmd_exact.descent",
        "hmd_exact.formats.loading",
        "hmd_exact.formats.files",
        "hmd_exact.formats.notation",
        "hmd_exact.formats.objects",
        "hmd_exact.formats.text",
        "hmd_exact.search.rank",
        "hmd_exact.search.matrix_scaling",
        "hmd_exact.search.witnesses",
    }
