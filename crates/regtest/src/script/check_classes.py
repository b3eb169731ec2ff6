"""Runs an author's RegTest check classes for `throck test`.

Each line of input is a JSON request, and gets one line in reply: {"value": ...} or {"error": "..."}.
"""

from __future__ import annotations

import json
import runpy
import sys
from typing import Any


class Check:
    """The base that a check class imports from __main__."""

    inrawdata = False
    showverbose = False

    def __init__(self, ln: str, **args: Any) -> None:
        self.ln = ln
        self.linenum = args.get("linenum")
        for flag in ("inverse", "instatus", "ingraphics", "vital"):
            setattr(self, flag, bool(args.get(flag)))

    @classmethod
    def buildcheck(cls, ln: str, args: dict[str, Any]) -> Check | None:
        raise NotImplementedError(f"{cls.__name__} has no buildcheck method")

    def subeval(self, lines: list[Any]) -> str | None:
        return "not implemented"


class Server:
    def __init__(self) -> None:
        self.classes: list[type[Check]] = []
        self.checks: list[Check] = []
        self.modules: list[dict[str, Any]] = []

    def load(self, path: str) -> None:
        """Adds a file's classes. A later file, or a later name in one file, is asked first."""
        self.modules.append(runpy.run_path(path))
        for _, value in sorted(self.modules[-1].items()):
            if isinstance(value, type) and issubclass(value, Check) and value is not Check:
                self.classes.insert(0, value)

    def build(self, text: str, args: dict[str, Any]) -> int | None:
        """The number of a new check, if some class claims the line."""
        for candidate in self.classes:
            check = candidate.buildcheck(text, args)
            if check is not None:
                self.checks.append(check)
                return len(self.checks) - 1
        return None

    def search(self, number: int, lines: list[str], raw_lines: list[Any]) -> str | None:
        check = self.checks[number]
        miss = check.subeval(raw_lines if check.inrawdata else lines)
        return str(miss) if miss else None


def main() -> None:
    server = Server()
    replies, sys.stdout = sys.stdout, sys.stderr
    for request in sys.stdin.buffer:
        method, *arguments = json.loads(request)
        try:
            reply = {"value": getattr(server, method)(*arguments)}
        except Exception as error:  # noqa: BLE001 - whatever the author's code raises is the verdict
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), file=replies, flush=True)


main()
