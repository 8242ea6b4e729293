"""Asks of the paper whether what belongs together on the page still does. It knows nothing of layout."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from records.boxes import Box, around, line_number
from records.grid import Cell, Page
from records.reading import Reading, readings
from records.words import tokens


@dataclass
class Verdict:
    faults: list[str]
    # These words and barcodes are lost, broken or illegible.
    missing: list[str]


def judge(page: Page, paper: Path) -> Verdict:
    words = set(tokens(" ".join([page.title, page.prose, *(cell.text for cell in page.cells)])))
    # Tesseract often misses a paragraph's short words in the printers' own characters.
    wanted = words - {word for word in tokens(page.prose) if len(word) < 6}
    wanted |= {cell.code for cell in page.cells if cell.code}
    for reading in readings(paper, words, any(cell.tick is not None for cell in page.cells)):
        missing = sorted(wanted - {box.text for box in reading.words + reading.codes})
        verdict = Verdict(list(Paper(page, reading).faults()), missing)
        if not verdict.faults and not missing:
            break
    return verdict


def name(cell: Cell) -> str:
    return repr(" ".join(cell.text.split()))


class Paper:
    def __init__(self, page: Page, reading: Reading) -> None:
        self.page, self.reading = page, reading
        self.owners = {word: cell for cell in page.cells for word in tokens(cell.text)}
        # A heading may be printed many times. A cell with a missing word is left out.
        self.copies = {cell: copies for cell in page.cells if (copies := self.find(cell))}
        self.places = {cell: [around(words) for words in copies] for cell, copies in self.copies.items()}

    def find(self, cell: Cell) -> list[list[Box]]:
        """The words of each copy of a cell."""
        found = [[box for box in self.reading.words if box.text == word] for word in tokens(cell.text)]
        return [[min(boxes, key=one.distance) for boxes in found] for one in min(found, key=len, default=[])]

    def stranger(self, area: Box, *cells: Cell | None) -> str:
        """A word in an area that belongs to none of these cells."""
        own = [cell for cell in cells if cell]
        others = (box for box in self.reading.words if self.owners.get(box.text) not in own)
        return next((box.text for box in others if area.holds(box)), "")

    def record(self, cell: Cell) -> list[Cell]:
        return [other for other in self.places if other.record == cell.record]

    def faults(self) -> Iterator[str]:
        for cell, copies in self.copies.items():
            if cell.role == "value" and len(copies) > 1:
                yield f"{name(cell)} is printed {len(copies)} times"
            elif not all(self.is_whole(cell, words) for words in copies):
                yield f"{name(cell)} is split, or mixed with other words"
            elif cell.heading in self.places and not self.is_headed(cell, cell.heading):
                yield f"{name(cell)} has left its heading {name(cell.heading)}"
            elif cell.record and cell is self.record(cell)[0]:
                yield from self.record_faults(self.record(cell))
        yield from self.tick_faults()
        yield from self.code_faults()

    def is_whole(self, cell: Cell, words: list[Box]) -> bool:
        """Its words are in order, and either have a block to themselves or wrap like running text."""
        if not all(a.precedes(b) and a.down(b) < 3 * max(a.height, b.height) for a, b in pairwise(words)):
            return False
        others = [box for box in self.reading.words if box not in words]
        is_running = not any(words[0].precedes(box) and box.precedes(words[-1]) for box in others)
        return is_running or not self.stranger(around(words), cell, cell.heading)

    def record_faults(self, cells: list[Cell]) -> Iterator[str]:
        """Only its own words and headings stand within a row, an address or a question."""
        # A question may be repeated over each strip, so the copy nearest to the last answer counts.
        places = [min(self.places[cell], key=self.places[cells[-1]][0].distance) for cell in cells]
        headings = [cell for cell in self.page.cells if cell.role in ("column", "span")]
        if len({place.turn for place in places}) > 1:
            yield f"only a part of the record of {name(cells[0])} is turned"
        elif word := self.stranger(around(places), *cells, *headings, *self.unread(cells[0])):
            yield f"{word!r} stands in the record of {name(cells[0])}"

    def unread(self, cell: Cell) -> list[Cell]:
        return [other for other in self.page.cells if other.record == cell.record and other not in self.places]

    def is_headed(self, cell: Cell, heading: Cell) -> bool:
        if heading.role == "span":
            return all(self.is_spanned(place, heading) for place in self.places[cell])
        return self.follows(cell, heading) or heading.role == "column" and self.is_in_column(cell, heading)

    def follows(self, cell: Cell, heading: Cell) -> bool:
        """The heading stands straight before or above the value, and no other heading is in a better place."""
        start = self.copies[cell][0][0]
        others = [other for other in self.places if other.role == heading.role and other is not heading]
        rivals = [box for other in others for box in self.places[other]]
        for own in self.places[heading]:
            if own.precedes(start) and not self.stranger(around([own, start]), cell, heading, heading.heading):
                is_after_rival = any(box.is_before(start) and box.across(start) < 2 * box.height for box in rivals)
                is_under_rival = any(box.is_level(own) and lines_up_better(box, own, start) for box in rivals)
                if own.is_before(start) or not (is_after_rival or is_under_rival):
                    return True
        return False

    def is_in_column(self, cell: Cell, heading: Cell) -> bool:
        """The value lines up with its heading, and in a folded row it is on the same line as that is in the header."""
        place = self.places[cell][0]
        above = [box for box in self.places[heading] if box.is_above(place)]
        if not above:
            return False
        own = min(above, key=lambda box: box.distance(place, 0.25))
        table = next(row for grid in self.page.grids for row in grid.rows if heading in row)
        header = {other: min(boxes, key=own.distance) for other, boxes in self.places.items() if other.role == "column"}
        judged = [box for other, box in header.items() if other in table and self.has_values(other)]
        is_on_its_line = line_number(own, judged) == line_number(place, [self.places[c][0] for c in self.record(cell)])
        for other, rival in ((one, box) for one in header if one is not heading for box in self.places[one]):
            if rival.is_level(own):
                is_misread = lines_up_better(rival, own, place)
            elif other in table and rival == header[other]:
                is_misread = rival.is_before(place) or rival.is_over(place) and not is_on_its_line
            else:
                is_misread = other in table and rival.is_before(place) or rival.is_over(place) and own.is_above(rival)
            if is_misread:
                return False
        return True

    def has_values(self, heading: Cell) -> bool:
        return any(cell.heading is heading for cell in self.places)

    def is_spanned(self, place: Box, span: Cell) -> bool:
        """The span is over or before this heading and its fellows, and no other span is in its stead."""
        fellows = [min(self.places[cell], key=place.distance) for cell in self.places if cell.heading is span]
        rivals = [box for cell in self.places if cell.role == "span" and cell is not span for box in self.places[cell]]
        for own in self.places[span]:
            if own.is_level(place) and not any(around([own, place]).holds(box) for box in rivals):
                return True
            if own.is_above(place) and own.across(around(fellows)) < 0:
                if not any(box.is_over(place) and not box.is_above(own) for box in rivals):
                    return True
        return False

    def tick_faults(self) -> Iterator[str]:
        captions = {cell: self.copies.get(cell, [[]])[0] for cell in self.page.cells if cell.tick is not None}
        if not captions or not all(captions.values()):
            return
        marks: dict[Cell, list[bool]] = {cell: [] for cell in captions}
        for box in self.reading.check_boxes:
            # A reader looks along the line before looking up or down.
            gaps = {cell: min(box.turned(w.turn).distance(w, 10) for w in words) for cell, words in captions.items()}
            marks[min(gaps, key=gaps.__getitem__)].append(bool(box.text))
        for cell, own in marks.items():
            if own != [cell.tick]:
                yield f"the boxes nearest to {name(cell)} are {own}, not {[cell.tick]}"

    def code_faults(self) -> Iterator[str]:
        """Each barcode is next to its record. Those that are not beside it are all above it or all below it."""
        sides, headings = set(), [cell for cell in self.page.cells if cell.role == "column"]
        for cell in self.page.cells:
            for code in (code for code in self.reading.codes if code.text == cell.code and self.record(cell)):
                area = around(self.places[other][0] for other in self.record(cell))
                code = code.turned(area.turn)
                if self.stranger(around([area, code]), *self.record(cell), *self.unread(cell), *headings):
                    yield f"the barcode {cell.code} has left its record"
                elif not code.is_level(area):
                    sides.add(code.is_above(area))
        if len(sides) > 1:
            yield "some barcodes are above their records, and some below"


def lines_up_better(rival: Box, own: Box, value: Box) -> bool:
    """Whether a reader would give a value to another heading on the line of its own."""
    if own.across(value) < 0:
        return rival.across(value) < own.across(value) and offset(rival, value) < offset(own, value)
    return rival.across(value) < 0 or own.left < rival.left < value.left or value.right < rival.right < own.right


def offset(heading: Box, value: Box) -> float:
    """How far they are from sharing a left edge, a right edge or a centre."""
    left, right = heading.left - value.left, heading.right - value.right
    return min(abs(left), abs(right), abs(left + right) / 2)
