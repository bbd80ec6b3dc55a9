"""Lay out the book's sources, and have Sphinx build them with the `conf.py` of this folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat

from sludgekit._files import DATA, write_whole
from sludgekit.classroom.export._book.api import api_pages
from sludgekit.classroom.export._book.chapters import as_page
from sludgekit.classroom.export._book.front import front_page

SIGNATURE = '<meta name="generator" content="sludgekit">'

_HERE = Path(__file__).parent
_BIBLIOGRAPHY = "docs/bibliography.md"
_NOT_PROSE = r"(?s:```.*?```|<!--.*?-->)|`[^`]*`|\[[^][]*\]\([^)]*\)|(?m:^#.*)"


def build(chapters: list[Path], scratch: Path, site: Path, *, runnable: bool) -> None:
    """`runnable` says that the site has JupyterLite, in its folder `lite`."""
    source, root = scratch / "source", DATA.parent
    files = sorted(path for part in ("docs", "data") for path in (root / part).rglob("*"))
    manual = [path for path in files if path.suffix == ".md"]
    manual.remove(root / "docs/project.md")  # it is for the marker, and students read this
    downloads = [path for path in files if path.suffix in (".py", ".csv")]
    places = {path: path.relative_to(root).as_posix() for path in [*manual, *downloads]}
    places |= {path: path.name for path in chapters}
    works = re.findall(r"(?m)^### (.+) \((\d{4})\)$", (root / _BIBLIOGRAPHY).read_text("utf-8"))

    def linked(text: str, path: Path) -> str:
        text = _relink(text, path, places)
        return text if path == root / _BIBLIOGRAPHY else _cite(text, works)

    pages = {places[path]: linked(path.read_text("utf-8"), path) for path in manual}
    notebooks = {path: as_page(path, site, runnable=runnable) for path in chapters}
    running = _fixed("with_lite.md" if runnable else "without_lite.md")
    front = front_page(_fixed("index.md"), notebooks, running)
    pages["index.md"] = _relink(front, root / "index.md", places)
    for path, notebook in notebooks.items():
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = linked(cell.source, path)
        pages[path.name] = nbformat.writes(notebook)
    models = re.findall(r"(?m)^\| \[.+?\]\((.+?)\)", pages["docs/models/README.md"])  # in its order
    pages["docs/models/README.md"] += "\n".join(["\n```{toctree}", ":hidden:\n", *models, "```\n"])
    pages |= api_pages(_fixed("api.md")) | {"docs/index.md": _fixed("manual.md")}
    for name, text in pages.items():
        write_whole(source / name, text.encode(), parents=True)
    for path in downloads:  # Sphinx publishes only those that a page links to
        write_whole(source / places[path], path.read_bytes(), parents=True)

    options = ["-q", "-c", _HERE, "-d", scratch / "doctrees", source, site]
    if subprocess.call([sys.executable, "-m", "sphinx", *map(str, options)]):
        raise OSError("The book could not be built. Sphinx says why above.")
    for unused in [*site.glob("_static/*.html"), *site.glob("_static/**/*.map")]:  # the themes'
        unused.unlink()
    for script in site.glob("_static/scripts/fontawesome.js"):
        script.write_bytes(b"")  # 1.5 MB on every page, for icons that the theme's font has too


def _fixed(name: str) -> str:
    return (_HERE / name).read_text("utf-8")


def _relink(text: str, page: Path, places: dict[Path, str]) -> str:
    """Point each link at its target's place in the book. One that has none becomes plain text."""

    def relinked(link: re.Match[str]) -> str:
        target = places.get(Path(os.path.normpath(page.parent / link[2])))
        return f"[{link[1]}](/{target}{link[3]})" if target else link[1]

    return re.sub(r"\[([^][]+)\]\(([\w./-]+\.\w+|[\w./-]+/)((?:#[^)]*)?)\)", relinked, text)


def _cite(text: str, works: list[tuple[str, str]]) -> str:
    """Link the year of each citation, in such forms as "Pan's (1980)" and "(Alex et al., 2008)"."""
    for authors, year in works:
        anchor = re.sub(r"[^\w-]", "", f"{authors} {year}".lower().replace(" ", "-"))
        first, link = re.split(r"\W", authors)[0], f"[{year}](/{_BIBLIOGRAPHY}#{anchor})"
        pattern = rf"{_NOT_PROSE}|\b({first}\b(?:[^\W\d]|al\.|[\s,']){{0,60}}\(?){year}\b"
        text = re.sub(pattern, lambda m: m[1] + link if m[1] else m[0], text)  # noqa: B023
    return text
