"""The example notebook runs in Jupyter, and shows what it was saved with."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

import hmd_exact

PATH = Path(__file__).parents[1] / "examples" / "slice-rank.ipynb"


def shown(notebook):
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    # Later digits of an enclosure depend on the machine's rounding.
    return [(x.get("text") or x["data"]["text/plain"])[:56] for x in outputs]


def test_the_notebook(tmp_path):
    notebook = nbformat.read(PATH, as_version=4)
    saved = shown(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert shown(notebook) == saved
    # The marginals (1/2, 1/4, 1/4) have the entropy log √8.
    rank = hmd_exact.verify(tmp_path / "slice-rank.json")
    assert rank.lower**2 < 8 < rank.upper**2 < 8 + 1e-14 and (tmp_path / "slice-rank.tex").exists()
