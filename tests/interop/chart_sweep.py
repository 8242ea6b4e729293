"""Prints seeded charts and diagrams, and counts those that are not whole on the paper.

Run by itself it makes a larger sweep than the tests do: `chart_sweep.py DOTLINE PAGES [FIRST_SEED [FORM]]`. A form is
pdf, pwg or png.
"""

import sys
import tempfile
from pathlib import Path

from charts import pages
from charts.judge import is_whole, original
from printed_pages import rasterised
from renderer import Renderer


def paper(renderer: Renderer, page: pages.Page, form: str) -> Path:
    return renderer.paper(page.pdf if form == "pdf" else rasterised(page.pdf, form))


if __name__ == "__main__":
    count, first = int(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 0
    form = sys.argv[4] if len(sys.argv) > 4 else "pdf"
    torn = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            page = pages.page(seed, Path(folder))
            printed = paper(Renderer(Path(sys.argv[1]).resolve(), Path(folder)), page, form)
            if not is_whole(original(page.pdf, page.figure), printed):
                torn += 1
                print(f"seed {seed}: the {page.description} is not whole", flush=True)
    print(f"{count - torn} of {count} are whole")
