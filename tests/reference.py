"""Known values, found with no descent.

The norms, points, G-stable ranks and brackets on F_sym follow from the polytope vertices published
by van den Berg, Christandl, Lysikov, Nieuwboer, Walter and Zuiddam, "Computing moment polytopes —
with a focus on tensors, entanglement and matrix multiplication", arXiv:2510.08336; the 4×4×4 ones
hold with high probability. The values of F_θ, good to 58 digits, come from a separate two-sided
computation and agree with those vertices to 9 digits.
T1 to T24 are Nurmiev's unstable 3×3×3 orbits. An entry is [i, j, k, coefficient].
"""

import json
from pathlib import Path

import numpy as np

_VALUES = json.loads(Path(__file__).with_name("reference.json").read_text())
TENSORS = {row["name"]: row for row in _VALUES["tensors"]}
FORMS = _VALUES["forms"]


def array(name):
    tensor = np.zeros(TENSORS[name]["shape"], object)
    for *index, value in TENSORS[name]["entries"]:
        tensor[tuple(index)] = value
    return tensor
