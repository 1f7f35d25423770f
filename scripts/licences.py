"""Checks the licences of the crates that Nerode depends on, and collects their texts.

It exits with 1 if a crate may not be shipped in a binary under Nerode's own terms. With a file
name, it also writes the notices that such a binary must come with.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from license_expression import AND, OR, Licensing

ROOT = Path(__file__).resolve().parents[1]

# Each asks for no more than a notice.
ALLOWED = {
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unicode-DFS-2016",
    "Zlib",
}

# C libraries that a crate bundles have such files in its subfolders.
NOTICE_FILE = re.compile(r"(licen[cs]e|copying|copyright|notice)([-_.].*)?(?<!\.rs)", re.IGNORECASE)


@dataclass(frozen=True)
class Crate:
    name: str
    licence: str
    authors: list[str]
    folder: Path


def dependencies() -> list[Crate]:
    """Every crate from outside the workspace that a build on this kind of machine can use."""
    host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    command = ["cargo", "metadata", "--format-version", "1", "--locked", "--filter-platform", host]
    packages: list[dict[str, Any]] = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    return [
        Crate(
            name=f"{package['name']} {package['version']}",
            licence=package["license"] or "unknown",
            authors=package["authors"],
            folder=Path(package["manifest_path"]).parent,
        )
        for package in packages
        if package["source"] is not None
    ]


def is_allowed(licence: str) -> bool:
    def holds(term: object) -> bool:
        if isinstance(term, AND):
            return all(map(holds, term.args))
        if isinstance(term, OR):
            return any(map(holds, term.args))
        return str(term) in ALLOWED

    # Older crates write a slash for OR.
    return holds(Licensing().parse(licence.replace("/", " OR ")))


def notices(crates: list[Crate]) -> str:
    """The list of crates, and then each text once, under the names of the crates that have it."""
    owners: dict[str, list[str]] = defaultdict(list)
    lines = ["Nerode is built with Rust's standard library (MIT OR Apache-2.0), and with these crates.", ""]
    for crate in crates:
        authors = f", by {', '.join(crate.authors)}" if crate.authors else ""
        lines.append(f"{crate.name}: {crate.licence}{authors}")
        for path in sorted(crate.folder.rglob("*")):
            if path.is_file() and NOTICE_FILE.fullmatch(path.name):
                text = path.read_text(encoding="utf-8", errors="replace").strip()
                owners[text].append(f"{crate.name}, {path.relative_to(crate.folder)}")
    for text, names in owners.items():
        lines += ["", "=" * 79, *names, "=" * 79, "", text]
    return "\n".join(lines) + "\n"


def main(arguments: list[str]) -> int:
    crates = dependencies()
    refused = [crate for crate in crates if not is_allowed(crate.licence)]
    for crate in refused:
        print(f"{crate.name}: the licence {crate.licence} is not among those allowed", file=sys.stderr)
    if refused:
        return 1
    for path in arguments:
        Path(path).write_text(notices(crates), encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
