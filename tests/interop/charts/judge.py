"""Looks on the paper for a figure in one piece, by normalised cross-correlation. It knows nothing of layout."""

import io
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageFilter, ImageOps

Ink = NDArray[np.float64]
DOTS_PER_MM = 8
# Dots are judged in squares of this side, so that dashes and hatching count as the ink that they stand for.
CELL = 4
# Each tile of this many cells a side must have half of its ink on the paper, if it has enough to go by.
TILE = 4
LEAST_INK = 5
# Greys of the original above these count as ink, from 0 for paper to 255 for black.
PALE_INK, INK, DARK_INK = 20, 60, 120


def original(pdf: Path, area: tuple[float, float, float, float]) -> Image.Image:
    """The ink of an area in millimetres, as Poppler paints it, white on black."""
    painted = subprocess.run(["pdftoppm", "-gray", "-r", str(25.4 * DOTS_PER_MM), pdf], capture_output=True, check=True)
    left, top, right, bottom = (round(edge * DOTS_PER_MM) for edge in area)
    page = ImageOps.invert(Image.open(io.BytesIO(painted.stdout)))
    part = page.crop((left, top + 2, right, bottom))
    return part.crop(inked(part, INK).getbbox())


def inked(picture: Image.Image, least: int) -> Image.Image:
    return picture.point(lambda grey: 255 * (grey > least))


def without_lone_dots(ink: Image.Image) -> Image.Image:
    neighbours = ink.filter(ImageFilter.Kernel((3, 3), [1, 1, 1, 1, 0, 1, 1, 1, 1], scale=1))
    return ImageChops.darker(ink, neighbours)


def cells(picture: Image.Image, scale: float) -> Ink:
    size = max(1, round(picture.width * scale / CELL)), max(1, round(picture.height * scale / CELL))
    return np.where(np.array(picture.resize(size, Image.Resampling.BOX)) > 12, 1.0, 0.0)


def widened(ink: Ink) -> Ink:
    picture = Image.fromarray(ink.astype(np.uint8)).filter(ImageFilter.MaxFilter(3))
    return np.array(picture, np.float64)


class Roll:
    def __init__(self, ink: Image.Image) -> None:
        self.ink = widened(np.pad(cells(ink, 1), 4))
        self.spectrum = np.fft.rfft2(self.ink)
        self.sums = np.pad(self.ink.cumsum(0).cumsum(1), ((1, 0), (1, 0)))

    def best_place(self, figure: Ink) -> tuple[float, int, int]:
        """How like the figure the paper is where it is most so, and that place."""
        pattern = widened(np.pad(figure, 1))
        (rows, columns), sums = pattern.shape, self.sums
        if rows > self.ink.shape[0] or columns > self.ink.shape[1]:
            return 0, 0, 0
        pattern -= pattern.mean()
        shape = self.ink.shape
        products = np.fft.irfft2(self.spectrum * np.fft.rfft2(pattern, shape).conj(), shape)
        under = sums[rows:, columns:] - sums[:-rows, columns:] - sums[rows:, :-columns] + sums[:-rows, :-columns]
        spread = np.sqrt(np.maximum(under - under**2 / pattern.size, 1) * max(float((pattern**2).sum()), 1))
        likeness = products[: under.shape[0], : under.shape[1]] / spread
        top, left = np.unravel_index(likeness.argmax(), likeness.shape)
        return float(likeness.max()), int(top) + 1, int(left) + 1

    def missing_tiles(self, figure: Ink, top: int, left: int) -> int:
        there = figure * self.ink[top : top + figure.shape[0], left : left + figure.shape[1]]
        missing = 0
        for y in range(0, figure.shape[0], TILE):
            for x in range(0, figure.shape[1], TILE):
                wanted = figure[y : y + TILE, x : x + TILE].sum()
                missing += wanted >= LEAST_INK and there[y : y + TILE, x : x + TILE].sum() < wanted / 2
        return missing


def is_whole(figure: Image.Image, paper: Path) -> bool:
    """Whether all of a figure is on the paper at one scale, upright or turned."""
    with Image.open(paper) as file:
        ink = ImageOps.invert(file.convert("L"))
    # A pale grid prints black, and a tint prints as lone dots. Either hides the shape of the darker ink.
    readings = [(ink, INK), (ink, PALE_INK), (without_lone_dots(ink), DARK_INK)]
    return any(is_on(Roll(dots), inked(figure, least)) for dots, least in readings)


def is_on(roll: Roll, figure: Image.Image) -> bool:
    turns = [figure.rotate(angle, expand=True) for angle in (0, 90, 270)]

    def tried(turn: int, scale: float) -> tuple[float, int, float]:
        return roll.best_place(cells(turns[turn], scale))[0], turn, scale

    rough = sorted(tried(turn, scale) for turn in range(3) for scale in np.geomspace(0.25, 1.8, 80))
    for _, turn, near in rough[:-5:-1]:
        _, _, scale = max(tried(turn, near * factor) for factor in np.linspace(0.985, 1.015, 9))
        ink = cells(turns[turn], scale)
        likeness, top, left = roll.best_place(ink)
        if likeness > 0.4 and roll.missing_tiles(ink, top, left) == 0:
            return True
    return False
