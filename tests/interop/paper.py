"""Outside judges of printed paper: zxing-cpp for codes and Tesseract for words."""

import os
import re
import subprocess
from collections import Counter
from collections.abc import Iterable
from io import BytesIO
from pathlib import Path

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from PIL import Image, ImageFilter, ImageOps

# Tesseract refuses a taller picture, and zxing-cpp samples too few rows of one to meet every code.
PIECE_ROWS = 800


def pieces(png_path: Path | str) -> list[Image.Image]:
    """The paper as a camera sees it, enlarged and a little soft, cut where it is blank."""
    with Image.open(png_path) as file:
        paper = file.convert("L")
    cuts = [0]
    for y in range(paper.height):
        if y - cuts[-1] >= PIECE_ROWS and paper.crop((0, y - 8, paper.width, y + 8)).getextrema() == (255, 255):
            cuts.append(y)
    seen = []
    for top, bottom in zip(cuts, [*cuts[1:], paper.height], strict=True):
        piece = ImageOps.expand(paper.crop((0, top, paper.width, bottom)), 32, 255)
        piece = piece.resize((piece.width * 3, piece.height * 3), Image.Resampling.NEAREST)
        seen.append(piece.filter(ImageFilter.GaussianBlur(1.2)))
    return seen


def runs(has_ink: NDArray[np.bool_], longest_step: int) -> list[NDArray[np.intp]]:
    """The places with ink, in groups within which no step from one to the next is longer."""
    places = np.flatnonzero(has_ink)
    return np.split(places, np.flatnonzero(np.diff(places) > longest_step) + 1)


def scan(png_path: Path | str) -> set[str]:
    """The contents of every barcode on the paper."""
    return {code.text for piece in pieces(png_path) for code in zxingcpp.read_barcodes(piece)}


def scan_fat(png_path: Path | str) -> set[bytes]:
    """The bytes of every barcode on paper whose dots are a quarter larger, as a hot head leaves them."""
    with Image.open(png_path) as file:
        paper = np.array(ImageOps.expand(file.convert("L"), 32, 255))
    # A scanner is aimed at one code, so the paper is cut at each blank that is taller than any space of one.
    found = set()
    for rows in runs(paper.min(axis=1) < 128, 28):
        greys = np.pad(paper[rows[0] : rows[-1] + 1], ((32, 32), (0, 0)), constant_values=255).repeat(4, 0).repeat(4, 1)
        for axis in (0, 1):
            greys = np.minimum(greys, np.roll(greys, 1, axis))
        view = Image.fromarray(greys).filter(ImageFilter.BoxBlur(2))
        # Its own shrunken copies have too few pixels to a module, and now and then misread a perfect code.
        found |= {code.bytes for code in zxingcpp.read_barcodes(view, try_downscale=False)}
    return found


def tesseract(picture: Image.Image, *flags: str) -> str:
    file = BytesIO()
    picture.save(file, "PPM")
    return subprocess.run(
        ["tesseract", "stdin", "stdout", *flags],
        input=file.getvalue(),
        capture_output=True,
        check=True,
        env={**os.environ, "OMP_THREAD_LIMIT": "1"},
    ).stdout.decode()


def read(png_path: Path | str) -> str:
    """The text on the paper."""
    return "".join(tesseract(piece, "--psm", "6", "--dpi", "600") for piece in pieces(png_path))


def word_share(png_path: Path | str, words: Iterable[str]) -> float:
    """The share of `words` that can be read off the paper. A word that is listed twice must be read twice."""
    wanted = Counter(word.lower() for word in words)
    found = Counter(re.findall(r"\w+", read(png_path).lower()))
    return (wanted & found).total() / wanted.total()
