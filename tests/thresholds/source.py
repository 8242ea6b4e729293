"""Finds the numbers in the source of crates/reflow, and rewrites a copy so that each can be moved at run time."""

import re
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
NOT_CODE = re.compile(r'//.*|"(?:\\.|\\\n|[^"\\])*"|\'.\'|#\[cfg\(test\)\][\s\S]*')
CONSTANT = re.compile(r"\bconst ([A-Z][A-Z_0-9]*): ((?:\[.*?\]|[^=\[])+) =([^;]+);")
NUMBER = re.compile(r"(?:(?<![\w.])|(?<=\.\.))\d[\d_]*(?:\.\d+)?(?:e-?\d+)?(?!\w)")
NOT_RUN = re.compile(rf"\buse [^;]+;|{CONSTANT.pattern}")
# These need no name: nothing, a half, one, a pair and black. But a multiple of a text's height does.
PLAIN = {0, 0.5, 1, 2, 255}
OF_TEXT = re.compile(r"(0\.5|2\.0) \* (\w+\.)*(text_)?height\b(?!\()")
# These files only hold data, draw it or do arithmetic on it.
NO_JUDGEMENTS = ("page/", "head.rs", "geometry.rs", "image/plane.rs", "image/resample.rs", "image/components.rs")
EXEMPT = {line for line in (HERE / "exempt.txt").read_text().splitlines() if line and not line.startswith("#")}


@dataclass(frozen=True)
class Number:
    file: str
    line: int
    text: str
    # The constant that it is in, if any.
    name: str

    @property
    def constant(self) -> str:
        return f"{self.file}:{self.name}"


def blank(match: re.Match[str]) -> str:
    return re.sub(r".", " ", match[0])


def code_of(text: str) -> str:
    """The text with blanks in the place of its comments, strings and tests."""
    return NOT_CODE.sub(blank, text)


def numbers(folder: Path) -> list[Number]:
    """All that are in a constant or ought to be, the exempt ones too."""
    found = []
    for path in sorted(folder.rglob("*.rs")):
        file, code = path.relative_to(folder).as_posix(), code_of(path.read_text())
        if file.startswith(NO_JUDGEMENTS) or file.endswith("tests.rs"):
            continue
        constants = list(CONSTANT.finditer(code))
        for match in NUMBER.finditer(code):
            start, before = match.start(), code[: match.start()][-9:]
            name = next((it[1] for it in constants if it.start(3) <= start < it.end()), "")
            is_count = before.endswith((".windows(", "; ")) or re.search(r"[\w\])]\[$", before)
            is_plain = float(match[0]) in PLAIN and not OF_TEXT.match(code, start)
            if not is_count and (name or not is_plain):
                found.append(Number(file, code.count("\n", 0, start) + 1, match[0], name))
    return found


def faults(folder: Path) -> list[str]:
    """The numbers that have no name, the constants that have no comment, and the exemptions that have no constant."""
    found, faults = numbers(folder), []
    for number in found:
        lines = (folder / number.file).read_text().splitlines()[: number.line]
        # Constants that follow one another may share a comment.
        while lines and not lines[-1].lstrip().startswith("//") and lines[-1].rstrip().endswith((";", ",", "[", "(")):
            lines.pop()
        if not number.name:
            faults.append(f"{number.file}:{number.line}: {number.text} has no name")
        elif not lines or not lines[-1].lstrip().startswith("//"):
            faults.append(f"{number.file}:{number.line}: {number.name} has no comment")
    stale = EXEMPT - {number.constant for number in found}
    return sorted(set(faults)) + [f"exempt.txt: there is no {constant}" for constant in sorted(stale)]


def instrument(folder: Path, found: list[Number]) -> None:
    """Has every use of a constant ask for the factors of its numbers, which are known by their places in the list."""
    first = {(number.file, number.name): id for id, number in reversed(list(enumerate(found)))}
    shared = {name: id for (file, name), id in first.items() if file.endswith("mod.rs")}
    shared |= {name: id for (file, name), id in first.items() if f"pub const {name}:" in (folder / file).read_text()}
    for path in folder.rglob("*.rs"):
        file, text = path.relative_to(folder).as_posix(), path.read_text()
        code = NOT_RUN.sub(blank, code_of(text))
        for match in reversed(list(re.finditer(r"\b(?:[a-z]\w*::)*([A-Z][A-Z_0-9]+)\b", code))):
            id = first.get((file, match[1])) if f"const {match[1]}:" in code_of(text) else shared.get(match[1])
            if id is not None:
                text = f"{text[: match.start()]}crate::moved::at({id}, {match[0]}){text[match.end() :]}"
        path.write_text(text)
    (folder / "moved.rs").write_text((HERE / "moved.rs").read_text().replace("= 0; // COUNT", f"= {len(found)};"))
    with (folder / "lib.rs").open("a") as library:
        library.write("mod moved;\n")
