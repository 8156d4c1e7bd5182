"""Certificates written by hand, from the specification and without the library's encoder."""

from unittest import mock

import numpy as np
import pytest

import hmd_exact
from hmd_exact.search.witnesses import flags

W = [[[0, 1], [1, 0]], [[1, 0], [0, 0]]]
GHZ = [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
_DEFAULTS = {
    "quantum-functional": {"tuple": False, "symmetric": False},
    "stable-rank": {"tuple": False},
    "min-norm": {"tuple": False, "symmetric": False},
    "scale": {"tuple": False},
}


def array(entries, **extra):
    values = np.array(entries, object)
    return {"shape": list(values.shape), "real": values.ravel().tolist(), **extra}


def flag(weights, bases=None):
    return {"kind": "flag", "bases": bases or [None] * len(weights), "weights": weights}


def capacity(exponents, bases=None, scale=1, weights=None):
    cut = flag(weights or exponents, bases)
    return cut | {"kind": "capacity", "exponents": exponents, "scale": scale}


def witnesses(cut, point=None, **others):
    return {"point": point or [None] * len(cut["weights"]), "cut": cut, **others}


def certificate(
    quantity, tensor, witnesses, lower, upper, *, rounding=None, claims=(), **parameters
):
    return {
        "format": {"name": "hmd-exact-certificate", "version": 1},
        "problem": {
            "quantity": quantity,
            "parameters": _DEFAULTS.get(quantity, {}) | parameters,
            "input": tensor if isinstance(tensor, dict) else array(tensor),
        },
        "claim": {"lower": lower, "upper": upper, "exact": None, **dict(claims)},
        "witnesses": witnesses,
        "rounding": rounding,
        "run": {},
    }


def assert_refused(document, reason):
    with pytest.raises(hmd_exact.CertificateError, match=reason):
        hmd_exact.verify(document)


def without_flags():
    """A context in which no flag reconstructs, so that a search falls back on the capacity cut."""
    return mock.patch.object(flags, "_reconstruct", lambda *_: None)
