"""Runs the parts of the benchmark and prints the Markdown tables of docs/performance.md and README.md."""

import argparse
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import isolation
import lines
import own_characters
import rendering
import seconds_to_paper
import wire_bytes
import year
from harness import ROOT, Processes
from workbench import Row, Workbench

MANUAL = ROOT / "docs" / "performance.md"
README = ROOT / "benchmark" / "README.md"


@dataclass
class Table:
    page: Path
    columns: list[str]
    parts: dict[str, Callable[[Workbench], Iterator[Row | str]]]

    @property
    def head(self) -> str:
        return f"| {' | '.join(self.columns)} |\n{'|---' * len(self.columns)}|\n"


# These are in the order in which they stand on their pages.
TABLES = [
    Table(MANUAL, seconds_to_paper.COLUMNS, {"paper": seconds_to_paper.on_receipt_printer}),
    Table(MANUAL, seconds_to_paper.COLUMNS, {"panel": seconds_to_paper.on_panel_printer}),
    Table(
        README,
        ["Measure", "Figures", "Result", "Target", "Met"],
        {
            "bytes": wire_bytes.measure,
            "text": own_characters.measure,
            "render": rendering.beside_peers,
            "layout": rendering.beside_k2pdfopt,
            "latency": lines.first_byte,
            "isolation": isolation.beside_heavy_work,
            "line": lines.one_line,
            "many": lines.many_lines,
            "idle": lines.idle,
            "growth": rendering.growth,
            "sparse": rendering.sparse_growth,
            "history": lines.history,
            "year": year.measure,
        },
    ),
]


def measure(table: Table, names: list[str]) -> str:
    """Prints each row as soon as it is measured, and gives the whole table."""
    text = table.head
    print(text, end="", flush=True)
    for name in names:
        with tempfile.TemporaryDirectory() as folder, Processes(Path(os.environ["DOTLINE"]), Path(folder)) as processes:
            for row in table.parts[name](Workbench(processes)):
                print(row, flush=True)
                text += f"{row}\n"
    print()
    return text


def update_page(page: Path, measured: list[str]) -> None:
    """Puts each of the page's tables in the place of its next one with the same head."""
    done, rest = "", page.read_text()
    for table, text in zip(TABLES, measured, strict=True):
        if table.page != page:
            continue
        old = re.search(re.escape(table.head) + r"(\|.*\n)*", rest)
        if not old:
            raise SystemExit(f"{page} lacks a table that starts with:\n{table.head}")
        done, rest = done + rest[: old.start()] + text, rest[old.end() :]
    page.write_text(done + rest)


def main() -> None:
    known = [name for table in TABLES for name in table.parts]
    parser = argparse.ArgumentParser(prog="benchmark/run", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; without one, all of them")
    parser.add_argument("--update-page", action="store_true", help="write the tables into their pages too")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(known):
        parser.error(f"there is no part {unknown.pop()!r}; use any of: {', '.join(known)}")
    if arguments.update_page and arguments.parts:
        parser.error("the pages hold the figures of one whole run, so name no part with --update-page")
    measured = []
    for table in TABLES:
        if names := [name for name in arguments.parts or known if name in table.parts]:
            measured.append(measure(table, names))
    if arguments.update_page:
        update_page(MANUAL, measured)
        update_page(README, measured)


if __name__ == "__main__":
    main()
