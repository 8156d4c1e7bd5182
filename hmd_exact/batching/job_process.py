"""The process that solves jobs one after another, and answers each with its outcome."""

from __future__ import annotations

import json

from ..processes.child import connect


def main() -> None:
    requests, answer = connect()
    from .jobs import prepare, solve
    from .rows import failure

    for job in map(json.loads, requests):
        prepare(job)
        answer("")
        try:
            outcome = solve(job)
        except Exception as error:
            outcome = failure(error)
        answer(json.dumps(outcome))


if __name__ == "__main__":
    main()
