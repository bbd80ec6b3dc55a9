"""What lets a page move with no Python: its explorers' frames and its exercises' verdicts.

A chapter's folder has the pictures, and a record that its page loads as a script, since a page on
a disk may fetch nothing.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from itertools import count
from pathlib import Path

import nbformat

import sludgekit
from sludgekit._files import DATA
from sludgekit.classroom.export import _cells

FOLDER, RECORD, ASSIGNMENT = "_frames", "record.js", "window.record = "
PACKAGE = Path(sludgekit.__file__).parent

_MOST_PROCESSES = 8
_ENVIRONMENT = {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1", "PYTHONWARNINGS": "ignore"}


def build(chapters: list[Path], site: Path, earlier: Path) -> list[str]:
    """Record each chapter in `site`, or copy it from the `earlier` export if it is unchanged.

    Returns the names of those that failed to run.
    """
    done = count(1)

    def add(path: Path) -> None:
        old, new = (folder.absolute() / FOLDER / path.stem for folder in (earlier, site))
        new.mkdir(parents=True)
        outcome = "is unchanged" if _reuse(path, old, new) else _record(path, new)
        sys.stderr.write(f"{next(done)} of {len(chapters)}: {path.stem} {outcome}.\n")

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_PROCESSES)) as pool:
        list(pool.map(add, reversed(chapters)))  # the last chapters are the slowest
    return [path.name for path in chapters if not (site / FOLDER / path.stem / RECORD).exists()]


def _record(path: Path, folder: Path) -> str:
    """Not `multiprocessing`, which would run the caller's script again on Windows and macOS."""
    command = [sys.executable, "-m", __name__, str(path.absolute()), str(folder)]
    if subprocess.call(command, env=os.environ | _ENVIRONMENT, stdout=subprocess.DEVNULL) == 0:
        return "is done"
    shutil.rmtree(folder)
    return "FAILED, so its page has stills only"


def _reuse(path: Path, old: Path, new: Path) -> bool:
    try:
        record = json.loads((old / RECORD).read_bytes().removeprefix(ASSIGNMENT.encode()))
        names = {name for explorer in record["explorers"] for _, name, _ in explorer["frames"]}
        is_whole = all(name == picture_name((old / name).read_bytes()) for name in names)
        if not is_whole or record["fingerprint"] != fingerprint(path, record["modules"]):
            return False
    except (OSError, ValueError, KeyError, TypeError):
        return False
    for name in [*names, RECORD]:
        shutil.copyfile(old / name, new / name)
    return True


def picture_name(content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:12]}.webp"


def fingerprint(path: Path, modules: Iterable[str]) -> str:
    """A digest of all that a record depends on, which the chapter's prose is not."""
    cells = nbformat.read(path, as_version=4).cells
    facts = [cell.source for cell in cells if cell.cell_type == "code"]
    facts += [_cells.requests(cells, place) for place in _cells.explorers(cells)]
    facts += [version(name) for name in ("matplotlib", "numpy", "scipy")]
    files = sorted({*DATA.rglob("*"), *PACKAGE.rglob("*.csv")})
    tables = [file for file in files if file.suffix in (".csv", ".toml")]
    digest = hashlib.sha256(json.dumps(facts).encode())
    for file in [*(PACKAGE / module for module in modules), *tables]:
        digest.update(file.read_bytes())
    return digest.hexdigest()
