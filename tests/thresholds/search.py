"""Finds, by group testing, a test that fails when a number moves."""

import random
import resource
import subprocess
import threading
from pathlib import Path

from source import Number

# A number by its place in the list, and the factor by which it is moved.
Move = tuple[int, float]
# A moved number may make a loop endless or an index too large. That shows nothing about a page.
MOST_SECONDS, MOST_BYTES = 10, 2 << 30
# The checker acts only where layout errs, so its pages are the atoms and pieces in its own tests.
CHECKER = "the checker's tests"


class Search:
    def __init__(self, found: list[Number], programs: dict[str, Path], pages: Path, scratch: Path) -> None:
        self.found, self.programs, self.pages, self.scratch = found, programs, pages, scratch
        # For each constant: a page that changes, which of its numbers moves, and by what factor.
        self.witnesses: dict[str, tuple[str, int, float]] = {}
        self.breaking: set[Move] = set()

    def run(self, page: str, moves: list[Move]) -> tuple[str, set[int]]:
        """Whether the page is "alike", "changed" or "broken", and the numbers that were read."""
        scratch = self.scratch / str(threading.get_ident())
        scratch.mkdir(exist_ok=True)
        moved = " ".join(f"{id}*{factor}" for id, factor in moves)
        settings = {"RECORD": str(self.pages / f"{page}.structure"), "MOVED": moved, "TMPDIR": str(scratch)}
        command = (
            [str(self.programs["dotline_reflow"]), "check::"] if page == CHECKER else [str(self.programs["pages"])]
        )
        with subprocess.Popen(
            command, env=settings, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as test:
            resource.prlimit(test.pid, resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
            try:
                output = test.communicate(timeout=MOST_SECONDS)[0]
            except subprocess.TimeoutExpired:
                test.kill()
                return "broken", set()
        read = {int(part.split()[0]) for part in output.split("\0")[1:]}
        signs = ["left == right"] if page == CHECKER else [".structure\n", "the paper differs"]
        return "alike" if test.returncode == 0 else "changed" if any(it in output for it in signs) else "broken", read

    def bisect(self, page: str, moves: list[Move]) -> None:
        moves = [it for it in moves if self.found[it[0]].constant not in self.witnesses and it not in self.breaking]
        if not moves or (outcome := self.run(page, moves)[0]) == "alike":
            return
        if len(moves) > 1:
            self.bisect(page, moves[: len(moves) // 2])
            self.bisect(page, moves[len(moves) // 2 :])
        elif outcome == "changed":
            id, factor = moves[0]
            constant = self.found[id].constant
            self.witnesses[constant] = page, id - self.first(constant), factor
        else:
            self.breaking.add(moves[0])

    def first(self, constant: str) -> int:
        return next(id for id, number in enumerate(self.found) if number.constant == constant)

    def try_page(self, page: str, factor: float) -> None:
        outcome, read = self.run(page, [])
        if outcome != "alike":
            raise SystemExit(f"{page} fails though nothing is moved")
        # One move may hide another, so the directions are mixed anew for each page.
        dice = random.Random(page)
        moves = [(id, factor ** dice.choice([-1, 1])) for id in sorted(read)]
        self.bisect(page, moves)
        self.bisect(page, [(id, 1 / factor) for id, factor in moves])
