"""What the printer's own characters save: for a log with one foreign character, and for a PDF."""

import time
from collections.abc import Iterator
from pathlib import Path

from harness import CORPUS, printer, run, wait_for
from PIL import Image
from workbench import RECEIPT, Row, Workbench

THERMAL_MODELS = ["ipp144", "ft190", "escpos-80", "escpos-58", "escpos-180dpi"]
# The IPP 144 prints 15 lines of 24 rows a second.
ROWS_PER_SECOND = 15 * 24


def wire_bytes(bench: Workbench, document: Path, model: str, *options: str) -> int:
    output = bench.folder / "wire.bin"
    flags = [f"-o{option}" for option in options]
    run(bench.processes.dotline, "render", document, "--model", model, "--output", output, *flags)
    return output.stat().st_size


def log_bytes(bench: Workbench, model: str, sign: str) -> int:
    """The bytes for a log of 40 lines, of which one ends in `sign`."""
    log = bench.folder / "log.txt"
    log.write_text("".join(f"06:{line:02} probe 2  -18.5 {sign if line == 7 else 'C'}\n" for line in range(40)))
    return wire_bytes(bench, log, model)


def seconds_to_paper(bench: Workbench, document: Path) -> tuple[float, float]:
    """The time from the upload until the emulated printer has ended, and the time that its mechanism needs."""
    emulator = bench.processes.emulate("ipp144")
    server = bench.processes.serve(printer(emulator.device))
    # The emulator saves its paper whenever it has nothing left to print, and so also at its start.
    wait_for(emulator.paper.exists, "the blank paper")
    emulator.paper.unlink()
    start = time.perf_counter()
    number = server.api("jobs?layout=text", document.read_bytes())["id"]
    while not emulator.paper.exists():
        if time.perf_counter() - start > 60:
            raise TimeoutError(f"{document.name} did not print")
        time.sleep(0.005)
    seconds = time.perf_counter() - start
    with Image.open(emulator.paper) as paper:
        rows = paper.height
    report, job = emulator.finish(), server.api(f"jobs/{number}")
    if report["overruns"] or report["bytes"] != job["bytes"] or abs(rows / 8 - job["length_mm"]) > 1:
        raise AssertionError(f"the paper is not whole: {report}, {rows} rows")
    server.process.terminate()
    server.process.wait()
    return seconds, rows / ROWS_PER_SECOND


def measure(bench: Workbench) -> Iterator[Row]:
    sizes = {model: (log_bytes(bench, model, "☺"), log_bytes(bench, model, "C")) for model in THERMAL_MODELS}
    model, (foreign, usual) = max(sizes.items(), key=lambda item: item[1][0] / item[1][1])
    name = "Bytes of a log with ÷ without one foreign character, the worst thermal model"
    yield Row(name, f"{foreign:,} ÷ {usual:,} on `{model}`", foreign / usual, most=3)
    for document, most in [(RECEIPT, 0.3), (CORPUS / "letter-a4.pdf", 0.1)]:
        typed, drawn = wire_bytes(bench, document, "ipp144", "layout=text"), wire_bytes(bench, document, "ipp144")
        yield Row(f"`layout=text` ÷ drawn bytes, {document.name}", f"{typed:,} ÷ {drawn:,}", typed / drawn, most=most)
        seconds, needed = seconds_to_paper(bench, document)
        name = f"`layout=text`: time to paper ÷ the mechanism's, {document.name}"
        yield Row(name, f"{seconds:.2f} s ÷ {needed:.2f} s", seconds / needed, most=1.15)
