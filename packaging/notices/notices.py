"""Writes NOTICES.txt, the licences of all that the program holds, which every package carries.

Run it after a change of Cargo.lock. It needs `cargo install cargo-about --locked --features cli`.
With `--check` it needs only cargo, and fails unless the file names exactly the crates that are linked.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
NOTICES = HERE / "NOTICES.txt"
POLICY = tomllib.loads((ROOT / "deny.toml").read_text())
TARGETS: list[str] = POLICY["graph"]["targets"]

INTRODUCTION = """\
dotline holds the libraries, fonts and data below, under their own licences. The
source of each crate is at https://crates.io/crates/NAME/VERSION.

It also holds Rust's standard library, Copyright The Rust Project Developers,
under the MIT licence, and SQLite, which is in the public domain.
"""
FONTS = {"DejaVu Sans Mono": "crates/raster/fonts/LICENSE", "Terminus": "crates/emulator/fonts/LICENSE"}


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def linked_crates() -> set[str]:
    """Each crate in the program of any system, as `NAME VERSION`."""
    targets = [f"--target={target}" for target in TARGETS]
    tree = cargo("tree", "--locked", "--package=dotline", "--edges=normal,no-proc-macro", "--prefix=none", *targets)
    return {f"{name} {version}" for name, version in re.findall(r"^(?!dotline)(\S+) v(\S+)", tree, re.MULTILINE)}


def section(title: str, text: str) -> str:
    lines = [line.rstrip() for line in text.strip("\r\n").splitlines()]
    return "\n".join(["", "=" * 80, title, "-" * 80, *lines, ""])


def crate_sections(linked: set[str]) -> list[str]:
    """Each licence text that cargo-about finds, under the crates that have it."""
    settings = f"accepted = {json.dumps(POLICY['licenses']['allow'])}\ntargets = {json.dumps(TARGETS)}\n"
    settings += "ignore-build-dependencies = true\nignore-dev-dependencies = true\nmax-depth = 1\n"
    for exception in POLICY["licenses"]["exceptions"]:
        settings += f"[{exception['crate']}]\naccepted = {json.dumps(exception['allow'])}\n"
    # cargo-about runs offline, and reads the crates of every system.
    cargo("fetch", "--locked")
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "about.toml")
        config.write_text(settings)
        found = json.loads(cargo("about", "generate", "--frozen", "--fail", "--format=json", f"--config={config}"))
    sections = []
    for licence in found["licenses"]:
        users = {f"{user['crate']['name']} {user['crate']['version']}": user["crate"] for user in licence["used_by"]}
        names = sorted(users.keys() & linked)
        if names:
            title = "\n".join([licence["name"], *(f"Crate: {name}" for name in names)])
            sections.append(section(title, licence["text"]))
        if not licence["source_path"]:
            sections += [copyright_section(name, users[name]) for name in names]
    return sorted(set(sections))


def copyright_section(name: str, crate: dict[str, Any]) -> str:
    """Where cargo-about recognises no file, it gives a licence's standard text, which names no copyright holder."""
    lines = [f"Author: {author}" for author in crate["authors"]]
    for path in sorted(Path(crate["manifest_path"]).parent.iterdir()):
        if path.is_file() and path.name.lower().startswith("licen"):
            lines += re.findall(r"^\s*(Copyright (?!\[).*)", path.read_text(), re.MULTILINE)
    return section(f"The copyright of {name}", "\n".join(dict.fromkeys(lines)) or crate["repository"])


def enclosed_sections(linked: set[str]) -> list[str]:
    """The licences of fonts, tables and code that lie within crates, and that their manifests leave out."""
    sections = []
    for package in json.loads(cargo("metadata", "--locked", "--format-version=1"))["packages"]:
        name, folder = f"{package['name']} {package['version']}", Path(package["manifest_path"]).parent
        if name not in linked:
            continue
        for path in [*folder.glob("NOTICE*"), *folder.glob("*/**/*LICEN[CS]E*")]:
            place = path.relative_to(folder)
            if path.is_file() and place.parts[0] != "tests":
                sections.append(section(f"{place.as_posix()} in {name}", path.read_text()))
    return sorted(sections)


def main() -> None:
    linked = linked_crates()
    if sys.argv[1:] != ["--check"]:
        fonts = [section(f"The font {name}", (ROOT / path).read_text()) for name, path in FONTS.items()]
        NOTICES.write_text("".join([INTRODUCTION, *fonts, *crate_sections(linked), *enclosed_sections(linked)]))
    named = set(re.findall(r"^Crate: (.+)$", NOTICES.read_text(), re.MULTILINE))
    if named != linked:
        differences = ", ".join(sorted(named ^ linked))
        sys.exit(f"NOTICES.txt and the program differ in {differences}. Run packaging/notices/notices.py.")


if __name__ == "__main__":
    main()
