"""`hmd-exact verify`."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ...catalogue import PURPOSES
from ...certificate import limits
from ...certificate.checker import Verdict
from ...certificate.document import Node, read_bytes
from ...certificate.limits import CertificateError
from ...driver.proof_files import proof_paths, standalone_text
from ...driver.quantity import Quantity
from ...errors import InputError
from ...files import write_atomically, write_each
from ...presentation.numerals import bound
from ...presentation.report import Report, caveat_lines
from ...quantities import quantity_named
from ...standalone import coverage
from ...verification import checked, compared_with, content_of
from .. import options, source, status
from ..streams import remark

if TYPE_CHECKING:
    from ...proofs.theorem import Proof

_SOURCES = {
    "point": "a point of the moment polytope",
    "flag cut": "an inequality on the moment polytope",
    "capacity cut": "an inequality on the moment polytope, by the capacity bound",
    "generic cut": "an inequality on the moment polytope, by a generic cut",
    "orbit cut": "an inequality on the moment polytope",
    "membership rule": "a point so close to the target that the target is in the polytope",
    "blow-up": "matrices put in for the variables",
    "Hall set": "rows that meet too few columns",
    "format": "the dimensions",
    "nonzero tuple": "a nonzero entry",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("certificates", nargs="+", metavar="CERTIFICATE", help="a file, or - for standard input")
    add("--explain", action="store_true", help="print the claim as a theorem, with its proof")
    add("--latex", action="store_true", help="the same in LaTeX, for a document that loads amsmath")
    add("--patient", action="store_true", help="list a polytope's vertices, even for minutes")
    options.add_proof(parser)
    options.add_json(parser)
    source.add_arguments(parser, positional=False, has_scalars=True)
    parser.epilog = "With --input or -e, each certificate must also be about that input."


def run(args: argparse.Namespace) -> int:
    given = partial(_load, args, {}) if source.is_given(args) else None
    if given is None and args.scalars is not None:
        raise InputError("--scalars says how to read an input: give that too, with --input or -e")
    paths = proof_paths(args.proof)
    options.check_destinations([*args.certificates, *args.input], *paths)
    kinds = {path: kind for path in paths if (kind := coverage.kind_of(path))}
    if kinds and len(args.certificates) > 1:
        raise InputError(f"{next(iter(kinds))} can prove one rank: give one certificate at a time")
    worst, rows, proofs, proved = status.DONE, [], [], None
    for path in args.certificates:
        try:
            verdict, document, file, caveats = _verify(path, given, args.patient, kinds.values())
            quantity, proof = quantity_named(verdict.problem.quantity), None
            if args.explain or args.latex or len(kinds) < len(paths):
                proofs.append(proof := quantity.proof(document, file))
            report = quantity.report_on(
                replace(quantity.result_of(verdict, document), caveats=caveats)
            )
            row = {"verified": True} | _present(args, path, verdict, report, proof)
            proved = document
        except CertificateError as error:
            worst, row = max(worst, status.REFUSED), {"verified": False, "reason": str(error)}
            if not args.json:
                print(f"{path}: REFUSED\n  {error}", file=sys.stderr if args.latex else sys.stdout)
        except InputError as error:
            worst, row = status.BAD_INPUT, {"verified": False, "reason": str(error)}
            remark(f"hmd-exact: error: {error}")
        rows.append({"file": path} | row)
    if proved is not None:
        write_each(partial(_write, path, proved, proofs) for path in paths)
    if args.json:
        only = rows[0] if len(rows) == 1 else {}
        print(json.dumps(only | {"verified": worst == status.DONE, "certificates": rows}))
    return worst


def _write(path: str, certificate: Any, proofs: list[Proof]) -> None:
    if kind := coverage.kind_of(path):
        write_atomically(path, standalone_text(kind, certificate))
    else:
        from ...proofs.theorem import save

        save(path, proofs)


def _load(args: argparse.Namespace, loaded: dict[object, Any], quantity: Quantity[Any]) -> Any:
    """The input, which only the certificate can tell how to read. It is read once in each way."""
    if (way := (quantity.is_equation, quantity.only_numbers)) not in loaded:
        value = source.read_equation(args) if quantity.is_equation else source.read(args, quantity)
        remark(source.report(loaded.setdefault(way, value)))
    return loaded[way]


def _quantity_of(document: Any) -> str:
    return Node(document)["problem"]["quantity"].choice(PURPOSES)


def _verify(
    path: str, given: Callable[..., Any] | None, patient: bool, kinds: Collection[str]
) -> tuple[Verdict, Any, bytes, tuple[str, ...]]:
    file = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if path == "-" else content_of(path)
    document = read_bytes(file)
    for kind in kinds:
        coverage.require_quantity(kind, _quantity_of(document))
    value = given and given(quantity_named(_quantity_of(document)))
    verdict = checked(document, patient=patient)
    for kind in kinds:
        coverage.covered_problem(kind, verdict)
    document, caveats = compared_with(value, verdict.problem, document)
    return verdict, document, file, caveats


def _present(
    args: argparse.Namespace,
    path: str,
    verdict: Verdict,
    report: Report[Any],
    written: Proof | None,
) -> dict[str, Any]:
    """Print what was proved, or with --json return it."""
    proof = written.text(latex=args.latex) if written and (args.explain or args.latex) else None
    if args.json:
        return report.as_json() | ({} if proof is None else {"explanation": proof})
    if proof is not None:
        print(proof if args.latex else f"{path}: verified\n\n{proof}", end="\n\n", flush=True)
        return {}
    lines = [f"{path}: verified", f"proved: {report.statement()}", *report.verdict_lines()]
    lines += caveat_lines(report.result.caveats)
    lines.append(
        f"input: {report.describe_input(verdict.problem)}"
        + ", equal to the one given" * source.is_given(args)
    )
    print("\n  ".join([*lines, *_sources(verdict), *report.rounding_lines()]), flush=True)
    return {}


def _sources(verdict: Verdict) -> list[str]:
    evidence = verdict.evidence
    sides = (("lower", evidence.lowers, evidence.lower), ("upper", evidence.uppers, evidence.upper))
    return [
        f"{side} bound {bound(best, up=side == 'upper', digits=12)}, from "
        + " and from ".join(
            _SOURCES.get(name, f"the {name}") for name, value in found.items() if value == best
        )
        for side, found, best in sides
    ]
