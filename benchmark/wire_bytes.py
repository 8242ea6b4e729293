"""Bytes on the wire, beside the fewest possible and beside python-escpos."""

import contextlib
import io
from collections.abc import Iterator

import numpy as np
from escpos.printer import Dummy
from harness import CORPUS, run
from numpy.typing import NDArray
from PIL import Image
from workbench import RECEIPT, Row, Workbench

BAND, WIDTH = 24, 576
HEADER, JUMP, CR = 5, 4, 1
# Top-down printing; and for bands, setting the line pitch and restoring it.
PREAMBLE = 1 + 3 + 2
# The `ESC *` modes: bytes a column, and the width and height of its dots.
MODES = [(3, 1, 1), (3, 2, 1), (1, 1, 3), (1, 2, 3)]


def band_bytes(dots: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The fewest bytes for a band that starts at each row. This shares nothing with the packer but the manual."""
    padded = np.pad(dots, ((0, BAND - 1), (0, 0)))
    bands = np.lib.stride_tricks.sliding_window_view(padded, BAND, axis=0)
    is_blank = np.asarray(~bands.any(axis=2))
    is_tripled = (bands[:, :, 0::3] == bands[:, :, 1::3]).all(axis=2) & (bands[:, :, 0::3] == bands[:, :, 2::3]).all(
        axis=2
    )
    is_like_next = np.asarray((bands[:, 1:] == bands[:, :-1]).all(axis=2))
    # The cost of having dealt with the columns left of x: inside a command of each mode, or in any way.
    inside = np.full((WIDTH + 1, len(MODES), len(dots)), np.inf)
    skipped, done = np.zeros(len(dots)), np.zeros(len(dots))
    for x in range(WIDTH):
        start = done if x == 0 else np.minimum(inside[x].min(axis=0), skipped + JUMP)
        for mode, (size, wide, tall) in enumerate(MODES):
            if x + wide <= WIDTH:
                fits = (is_tripled[:, x] | (tall == 1)) & (is_like_next[:, min(x, WIDTH - 2)] | (wide == 1))
                inside[x + wide, mode] = np.where(fits, np.minimum(inside[x, mode], start + HEADER) + size, np.inf)
        skipped = np.where(is_blank[:, x], done, np.inf)
        done = np.minimum(skipped, inside[x + 1].min(axis=0))
    # An empty line may not feed, so a blank band has one empty column.
    return np.maximum(done, HEADER + 1) + CR


def fewest_bytes(dots: NDArray[np.bool_]) -> int:
    bands, rows = band_bytes(dots), len(dots)
    # The cost of the rest of the page from each row: outside a raster command, and inside one.
    outside, inside = np.zeros(rows + BAND), np.zeros(rows + 1)
    for y in reversed(range(rows)):
        raster = WIDTH // 8 + inside[y + 1]
        outside[y] = min(HEADER + raster, bands[y] + outside[y + BAND])
        inside[y] = min(raster, outside[y])
    return PREAMBLE + int(outside[0])


def measure(bench: Workbench) -> Iterator[Row]:
    def size(name: str, *options: str) -> int:
        run(*bench.render(CORPUS / name, "wire.bin", *options))
        return (bench.folder / "wire.bin").stat().st_size

    for name in [RECEIPT.name, "process-log.pdf", "report-sheet.pdf", "photo.jpg"]:
        run(*bench.render(CORPUS / name, "paper.png", "packing=plain", "feed=0"))
        paper, ours = Image.open(bench.folder / "paper.png"), size(name, "feed=0")
        fewest = fewest_bytes(np.asarray(paper.convert("L")) == 0)
        yield Row(f"Bytes ÷ the fewest possible, {name}", f"{ours:,} ÷ {fewest:,}", ours / fewest, most=1.02)
        if name == RECEIPT.name:
            peer = Dummy()
            with contextlib.redirect_stdout(io.StringIO()):
                peer.image(paper)
            theirs = len(peer.output)
            yield Row(f"Bytes ÷ python-escpos's, {name}", f"{ours:,} ÷ {theirs:,}", ours / theirs, most=0.30)
    for name in [RECEIPT.name, "photo.jpg"]:
        draft, normal = size(name, "print-quality=draft"), size(name)
        yield Row(f"Draft ÷ normal bytes, {name}", f"{draft:,} ÷ {normal:,}", draft / normal, most=0.55)
