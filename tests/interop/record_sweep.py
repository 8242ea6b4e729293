"""Prints seeded tables, forms, addresses, labels and tickets, and lists the pages that mislead on the paper."""

import argparse
import os
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from printed_pages import rasterised
from records.judge import Verdict, judge
from records.pages import pages
from renderer import Renderer


def outcome(verdict: Verdict) -> tuple[str, str]:
    """What became of a page, and why."""
    missing = [f"{len(verdict.missing)} missing: {' '.join(verdict.missing[:6])}"] * bool(verdict.missing)
    more = [f"{len(verdict.faults) - 2} more"] * (len(verdict.faults) > 2)
    name = "misleads" if verdict.faults else "cannot be read" if missing else "is true"
    return name, "; ".join(verdict.faults[:2] + more + missing)


def has_strips(dotline: Path, document: Path, options: list[str], model: str) -> bool:
    command: list[str | Path] = [dotline, "explain", document, "--model", model, *(f"-o{one}" for one in options)]
    return "turned" in subprocess.run(command, check=True, capture_output=True, text=True).stdout


def sweep(arguments: argparse.Namespace, folder: Path) -> None:
    made = pages(range(arguments.first, arguments.first + arguments.count), arguments.keep or folder)
    if arguments.only_make:
        return
    renderer, totals, turned = Renderer(Path(os.environ["DOTLINE"]).resolve(), folder), Counter[str](), 0
    for page in made:
        document = rasterised(Path(shutil.copy(page.pdf, folder / "sent.pdf")), "pwg") if arguments.pwg else page.pdf
        paper = renderer.paper(document, *arguments.option, model=arguments.model).rename(folder / "paper.png")
        if arguments.keep:
            shutil.copy(paper, page.pdf.with_suffix(".png"))
        name, reason = outcome(judge(page, paper))
        totals[name] += 1
        turned += has_strips(renderer.dotline, document, arguments.option, arguments.model)
        if reason:
            print(f"{page.pdf.stem} from {page.producer} {name}: {reason}", flush=True)
    print(
        f"Of {len(made)} pages, {totals['is true']} keep their meaning, {totals['misleads']} mislead and "
        f"{totals['cannot be read']} cannot be read. {turned} have a turned region."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, epilog="The variable DOTLINE names the binary.")
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of pages")
    parser.add_argument("--model", default="ipp144")
    parser.add_argument("-o", "--option", action="append", default=[], help="an option of the job, such as layout=text")
    parser.add_argument("--pwg", action="store_true", help="send PWG raster instead of the PDF")
    parser.add_argument("--keep", type=lambda name: Path(name).resolve(), help="a folder for the PDFs and their papers")
    parser.add_argument("--only-make", action="store_true", help="only write the PDFs into that folder")
    given = parser.parse_args()
    if given.only_make and not given.keep:
        parser.error("--only-make needs --keep")
    if not given.only_make and "DOTLINE" not in os.environ:
        parser.error("set DOTLINE to the binary")
    if given.keep:
        given.keep.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        sweep(given, Path(scratch))
