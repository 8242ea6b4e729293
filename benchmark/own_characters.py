"""What the printer's own characters save: for a log with one foreign character, and for a PDF."""

from collections.abc import Iterator
from pathlib import Path

from harness import CORPUS, run
from jobs import Job
from seconds_to_paper import IPP144, dotline, print_job
from workbench import RECEIPT, Row, Workbench

THERMAL_MODELS = ["ipp144", "ft190", "escpos-80", "escpos-58", "escpos-180dpi"]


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


def measure(bench: Workbench) -> Iterator[Row]:
    sizes = {model: (log_bytes(bench, model, "☺"), log_bytes(bench, model, "C")) for model in THERMAL_MODELS}
    model, (foreign, usual) = max(sizes.items(), key=lambda item: item[1][0] / item[1][1])
    name = "Bytes of a log with ÷ without one foreign character, the worst thermal model"
    yield Row(name, f"{foreign:,} ÷ {usual:,} on `{model}`", foreign / usual, most=3)
    for document, most in [(RECEIPT, 0.3), (CORPUS / "letter-a4.pdf", 0.1)]:
        typed, drawn = wire_bytes(bench, document, "ipp144", "layout=text"), wire_bytes(bench, document, "ipp144")
        yield Row(f"`layout=text` ÷ drawn bytes, {document.name}", f"{typed:,} ÷ {drawn:,}", typed / drawn, most=most)
        printout = print_job(bench, IPP144, Job(document.name, document), dotline("layout=text"))
        seconds, needed = printout.seconds, printout.limit
        name = f"`layout=text`: time to paper ÷ the mechanism's, {document.name}"
        yield Row(name, f"{seconds:.2f} s ÷ {needed:.2f} s", seconds / needed, most=1.15)
