"""Finds the words, check boxes and barcodes on a paper, whichever way they are turned."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from paper import runs, tesseract
from PIL import Image, ImageFilter

from records.boxes import Box
from records.words import token

Ink = NDArray[np.bool_]
# A straight run of so many dots is a rule, unless it is as thick as the stroke of a large letter.
RULE_LENGTH, STROKE = 44, 5
# Each pass gives Tesseract's page segmentation mode, an enlargement and a filter. Later ones read what is left.
SOFT, BOLD = ImageFilter.GaussianBlur(1), ImageFilter.MinFilter(3)
PASSES: list[tuple[int, float, ImageFilter.Filter]] = [(6, 2, SOFT), (11, 3, BOLD), (6, 1.25, SOFT), (11, 2, SOFT)]
TURNS = (0, 1, 3)
# So many dots of blank paper are kept round the ink.
MARGIN = 14


@dataclass
class Reading:
    words: list[Box]
    # The text of a check box is "x" if it is ticked.
    check_boxes: list[Box]
    codes: list[Box]


def components(ink: Ink) -> list[tuple[slice, slice]]:
    """The bounds of each connected component, by union-find over horizontal runs."""
    rows, edges = (part.tolist() for part in np.nonzero(np.diff(ink, axis=1, prepend=False, append=False)))
    bounds = [[y, y + 1, left, right] for y, left, right in zip(rows[::2], edges[::2], edges[1::2], strict=True)]
    parents, first = list(range(len(bounds))), 0

    def root(run: int) -> int:
        while parents[run] != run:
            parents[run] = parents[parents[run]]
            run = parents[run]
        return run

    for run, (y, _, left, right) in enumerate(bounds):
        while (bounds[first][1], bounds[first][3]) < (y, left):
            first += 1
        other = first
        while bounds[other][1] == y and bounds[other][2] <= right:
            parents[root(other)], other = run, other + 1
    members: dict[int, list[list[int]]] = {}
    for run, bound in enumerate(bounds):
        members.setdefault(root(run), []).append(bound)
    sides = (tuple(zip(*own, strict=True)) for own in members.values())
    return [np.s_[min(tops) : max(bottoms), min(lefts) : max(rights)] for tops, bottoms, lefts, rights in sides]


def in_runs(ink: Ink, length: int) -> Ink:
    """The ink that lies in horizontal runs of at least this length."""
    edges = np.flatnonzero(np.diff(np.pad(ink, ((0, 0), (0, 1))).ravel(), prepend=False))
    lengths = np.diff(edges)[::2]
    kept = np.zeros(ink.shape, bool)
    kept[ink] = np.repeat(lengths >= length, lengths)
    return kept


def barcodes(ink: Ink) -> list[Box]:
    found: dict[str, Box] = {}
    for top in range(0, len(ink), 300):
        piece = np.where(ink[top : top + 700], 0, 255).astype(np.uint8)
        for code in zxingcpp.read_barcodes(piece):
            a, b = code.position.top_left, code.position.bottom_right
            box = Box(min(a.x, b.x), top + min(a.y, b.y), max(a.x, b.x), top + max(a.y, b.y), text=code.text)
            found[code.text] = max(box, found.get(code.text, box), key=lambda one: one.height)
    return list(found.values())


def is_square(part: Ink) -> bool:
    """Whether a component has four straight sides. Rounding may leave a ragged row of dots outside each."""
    short, long = sorted(part.shape)
    if not 11 < long < 1.15 * short:
        return False
    for _ in range(4):
        part = np.rot90(part[1:] if part[0].mean() < 0.93 < part[1].mean() else part)
    return all(np.rot90(part, turn)[:2].any(axis=0).mean() > 0.93 for turn in range(4))


def clean(ink: Ink, has_ticks: bool) -> list[Box]:
    """Leaves only black letters on white, since Tesseract stumbles over the rest. Gives the check boxes it took out."""
    # A dark ground may be halftoned.
    smooth = np.array(Image.fromarray(ink).convert("L").filter(ImageFilter.BoxBlur(1))) > 100
    for area in components(in_runs(smooth, STROKE) & in_runs(smooth.T, STROKE).T):
        if min(ink[area].shape) > 20 and max(ink[area].shape) > 80 and ink[area].mean() > 0.6:
            ink[area] = ~ink[area] & ~smooth[area]
    for view in (ink, ink.T):
        view &= ~(in_runs(view, RULE_LENGTH) & ~in_runs(view.T, STROKE).T)
    check_boxes = []
    for rows, columns in components(ink):
        part = ink[rows, columns]
        short, long = sorted(part.shape)
        if has_ticks and is_square(part):
            is_ticked = part[short // 3 : -short // 3, short // 3 : -short // 3].mean() > 0.15
            check_boxes.append(Box(columns.start, rows.start, columns.stop, rows.stop, text="x" * bool(is_ticked)))
            part[:] = False
        elif long == 1 or long > 24 and long > 10 * short:
            part[:] = False
    return check_boxes


def known(text: str, vocabulary: set[str]) -> str:
    """The word that was probably printed. One character may be misread, but a number may lose none."""
    word = token(re.sub(r"(?<=[a-z])[]|!]", "l", text))
    if word in vocabulary or len(word) < 4:
        return word * (word in vocabulary)
    alike = [other for other in vocabulary if len(other) == len(word) and sum(map(str.__ne__, word, other)) == 1]
    alike = alike or [other for other in get_close_matches(word, vocabulary, 1, 0.8) if not other.startswith(word)]
    return alike[0] if len(alike) == 1 and (alike[0].isalpha() or len(alike[0]) <= len(word)) else ""


def near_ink(ink: Ink) -> NDArray[np.intp]:
    """The rows that are worth showing to Tesseract, whose time grows with the picture."""
    return np.flatnonzero(np.convolve(ink.any(axis=1), np.ones(2 * MARGIN + 1), "same"))


def take_words(
    ink: Ink, turn: int, vocabulary: set[str], mode: int, zoom: float, look: ImageFilter.Filter
) -> Iterator[Box]:
    """Reads the known words that stand upright after a turn, and rubs them out."""
    view, origin = np.rot90(ink, turn), Box(0, 0, ink.shape[1], ink.shape[0]).turned(turn)
    ys, xs = near_ink(view), near_ink(view.T)
    picture = Image.fromarray(~view[np.ix_(ys, xs)]).convert("L")
    picture = picture.resize((round(len(xs) * zoom), round(len(ys) * zoom)), Image.Resampling.BILINEAR)
    flags = ["--psm", str(mode), "-c", "tessedit_do_invert=0", "tsv"]
    for line in tesseract(picture.filter(look), *flags).splitlines()[1:]:
        *_, left, top, width, height, confidence, text = line.split("\t")
        x, y, wide, tall = (int(int(length) / zoom) for length in (left, top, width, height))
        rows, columns = ys[y : y + tall + 1], xs[x : x + wide + 1]
        if wide < tall or not text.strip() or not (part := view[np.ix_(rows, columns)]).any():
            continue
        # Tesseract's box can reach into the next line.
        rows = rows[max(runs(np.asarray(part.any(axis=1)), 1), key=len)]
        word = known(text, vocabulary)
        # A column of characters in turned text can pass for a word, though not for a sure or a long one.
        is_sure = word == token(text) and float(confidence) > 20 or float(confidence) > 70
        if word and (is_sure or len(word) > 4 and word.isalpha()) and len(columns) < 2 * len(word) * len(rows):
            view[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] = False
            across, down = (origin.left + columns).tolist(), (origin.top + rows).tolist()
            yield Box(across[0], down[0], across[-1] + 1, down[-1] + 1, turn, word)


def word_shapes(ink: Ink) -> tuple[int, int]:
    """How many blots are shaped like an upright word, and how many like a turned one."""
    blots = np.array(Image.fromarray(ink).convert("L").reduce(3)) > 0
    shapes = [blots[area].shape for area in components(blots)]
    return sum(w > 1.5 * h > 4 for h, w in shapes), sum(h > 2 * w > 5 for h, w in shapes)


def readings(paper: Path, vocabulary: set[str], has_ticks: bool) -> Iterator[Reading]:
    """Each reading knows more than the one before, so that a caller can stop as soon as it is content."""
    with Image.open(paper) as file:
        ink = np.pad(np.array(file.convert("L")) < 128, MARGIN)
    codes = barcodes(ink)
    for code in codes:
        ink[int(code.top) : int(code.bottom) + 1, int(code.left) : int(code.right) + 1] = False
    reading = Reading([], clean(ink, has_ticks), codes)
    for settings in PASSES:
        for turn in TURNS:
            # Wrong turns are costly, so only the second pass tries them all.
            is_likely = any(word.turn == turn for word in reading.words) or word_shapes(ink)[turn % 2] > 1
            if ink.any() and (is_likely or settings == PASSES[1]):
                reading.words += take_words(ink, turn, vocabulary, *settings)
            yield reading
