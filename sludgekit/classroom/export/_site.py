"""The course as a static site: a book to read and, if asked for, notebooks that run in it."""

import json
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sludgekit._files import NOTEBOOKS, digest, write_whole
from sludgekit.classroom.export import _book, _lite, _moving

# The name and digest of each file that an export has left in the folder.
_RECORD = ".sludgekit-export.json"
_Files = set[tuple[str, str]]


def export(
    folder: Path,
    notebooks: Path = NOTEBOOKS,
    *,
    pyodide: Path | None = None,
    stills: bool = False,
    strict: bool = False,
) -> Path:
    """Build the book from the notebooks, and return its contents page.

    The explorers are run, so that they move in the page, unless `stills` will do. With `pyodide`,
    the folder or archive of Pyodide's release, JupyterLite is added. An earlier export is brought
    up to date. If any other file is in the way, nothing is written. A chapter that fails to run
    keeps its stills; if `strict`, that is an error, raised once the book is written.
    """
    chapters = sorted(notebooks.glob("*.ipynb"))
    pages = ["index.html", *(f"{path.stem}.html" for path in chapters)]
    _check_free(folder, pages, _read_record(folder))  # before the wait, as well as after it
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        if pyodide is not None:
            _lite.build(chapters, pyodide, Path(scratch, "lite"), site / "lite")
        failed = [] if stills else _moving.build(chapters, site, earlier=folder)
        _book.build(chapters, Path(scratch, "book"), site, runnable=pyodide is not None)
        _publish(site, folder)
    if failed and strict:
        raise ValueError(f"The book is in {folder}, but {', '.join(failed)} failed to run.")
    return folder / "index.html"


def _publish(site: Path, folder: Path) -> None:
    files = (path for path in sorted(site.rglob("*")) if path.is_file())
    built = {path.relative_to(site).as_posix(): digest(path) for path in files}
    earlier = _read_record(folder)
    ours = earlier | built.items()
    _check_free(folder, built, ours)
    _write_record(folder, ours)  # so that an export that is cut short can be run again
    for name in built:
        write_whole(folder / name, (site / name).read_bytes(), parents=True)
    for name, as_left in earlier:
        stale = folder / name
        is_inside = stale.resolve().is_relative_to(folder.resolve())
        if name not in built and is_inside and stale.is_file() and digest(stale) == as_left:
            stale.unlink()
            with suppress(OSError):  # up to the first folder that holds something
                for parent in stale.parents:
                    parent.rmdir()
    _write_record(folder, set(built.items()))


def _check_free(folder: Path, names: Iterable[str], ours: _Files) -> None:
    for name in names:
        path = folder / name
        is_ours = path.is_file() and ((name, digest(path)) in ours or _is_signed(path))
        if path.is_symlink() or (path.exists() and not is_ours):
            raise _in_the_way(path)
        for parent in path.parents:
            if parent.is_file():
                raise _in_the_way(parent)


def _is_signed(path: Path) -> bool:
    """Version 0.1.0 kept no record, so its pages are known by this alone."""
    return path.suffix == ".html" and _book.SIGNATURE.encode() in path.read_bytes()


def _in_the_way(path: Path) -> ValueError:
    return ValueError(f"{path} is not a file of this course. Move it, or export to another folder.")


def _read_record(folder: Path) -> _Files:
    path = folder / _RECORD
    try:
        files = json.loads(path.read_bytes())["exported"] if path.exists() else []
        return {(str(name), str(as_left)) for name, as_left in files}
    except (ValueError, TypeError, KeyError):
        raise _in_the_way(path) from None


def _write_record(folder: Path, files: _Files) -> None:
    write_whole(folder / _RECORD, json.dumps({"exported": sorted(files)}).encode(), parents=True)
