"""Runs the parts of the benchmark and prints one Markdown table."""

import os
import sys
import tempfile
from pathlib import Path

import lines
import own_characters
import rendering
import wire_bytes
from harness import Processes
from workbench import Workbench

PARTS = {
    "bytes": wire_bytes.measure,
    "text": own_characters.measure,
    "render": rendering.beside_peers,
    "layout": rendering.beside_k2pdfopt,
    "latency": lines.first_byte,
    "line": lines.one_line,
    "many": lines.many_lines,
    "idle": lines.idle,
    "growth": rendering.growth,
    "history": lines.history,
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"there is no part {unknown.pop()!r}; use any of: {', '.join(PARTS)}")
    print("| Measure | Figures | Result | Target | Met |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as folder, Processes(Path(os.environ["DOTLINE"]), Path(folder)) as processes:
            for row in PARTS[name](Workbench(processes)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
