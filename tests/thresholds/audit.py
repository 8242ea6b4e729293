"""Shows that each threshold of crates/reflow has a name, a comment, and a test page that changes when it moves."""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import source
from search import CHECKER, Search

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "thresholds"
PAGES = ROOT / "crates" / "reflow" / "tests" / "pages"
WITNESSES = source.HERE / "witnesses.tsv"
# A good threshold lies far from the pages on either side of it, so it is moved far.
FACTORS = [4, 16]


def build(found: list[source.Number]) -> dict[str, Path]:
    """The test programs of a copy of the project in which the numbers can be moved."""
    copy = WORK / "source"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(ROOT, copy, ignore=lambda folder, _: ["target", ".git"] if Path(folder) == ROOT else [])
    source.instrument(copy / "crates" / "reflow" / "src", found)
    command = ["cargo", "test", "--release", "--no-run", "--package", "dotline-reflow", "--message-format=json"]
    settings = {"CARGO_TARGET_DIR": str(WORK / "build"), **os.environ}
    output = subprocess.run(command, cwd=copy, env=settings, check=True, stdout=subprocess.PIPE, text=True).stdout
    built = [message for line in output.splitlines() if (message := json.loads(line)).get("executable")]
    return {message["target"]["name"]: Path(message["executable"]) for message in built}


def audit(search: Search) -> list[str]:
    """Confirms the known witnesses, searches for those that are missing, and gives the constants that have none."""
    constants = {number.constant for number in search.found}
    pages = [CHECKER, *sorted(record.stem for record in PAGES.glob("*.structure"))]
    known = [line.split("\t") for line in WITNESSES.read_text().splitlines()[1:]]
    known = [row for row in known if row[0] in constants and row[1] in pages]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for page, (outcome, _) in zip(pages, pool.map(lambda page: search.run(page, []), pages), strict=True):
            if outcome != "alike":
                raise SystemExit(f"{page} fails though nothing is moved")
        list(pool.map(lambda row: search.bisect(row[1], [(search.first(row[0]) + int(row[2]), float(row[3]))]), known))
        for factor in FACTORS:
            if constants - search.witnesses.keys():
                list(pool.map(partial(search.try_page, factor=factor), pages))
    rows = [f"{constant}\t{page}\t{at}\t{factor:g}\n" for constant, (page, at, factor) in search.witnesses.items()]
    WITNESSES.write_text("constant\tpage\tnumber\tfactor\n" + "".join(sorted(rows)))
    factors = Counter(max(factor, 1 / factor) for *_, factor in search.witnesses.values())
    print(f"{len(search.witnesses)} of {len(constants)} thresholds change one of {len(pages) - 1} pages or {CHECKER}:")
    print(", ".join(f"{count} at a factor of {factor:g}" for factor, count in sorted(factors.items())))
    return [f"{constant}: no page changes when it moves" for constant in sorted(constants - search.witnesses.keys())]


def without_witness(found: list[source.Number]) -> list[str]:
    """The constants for which no page that still exists is recorded."""
    rows = [line.split("\t") for line in WITNESSES.read_text().splitlines()[1:]]
    recorded = {row[0] for row in rows if row[1] == CHECKER or (PAGES / f"{row[1]}.structure").exists()}
    missing = {number.constant for number in found} - recorded
    return [f"{constant} has no test page; add one, and run this without --quick" for constant in sorted(missing)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="build nothing, and believe witnesses.tsv")
    is_quick, folder = parser.parse_args().quick, ROOT / "crates" / "reflow" / "src"
    faults = source.faults(folder)
    thresholds = [number for number in source.numbers(folder) if number.name and number.constant not in source.EXEMPT]
    if is_quick:
        faults += without_witness(thresholds)
    elif not faults:
        with tempfile.TemporaryDirectory() as scratch:
            faults = audit(Search(thresholds, build(thresholds), PAGES, Path(scratch)))
    raise SystemExit("\n".join(faults) or None)
