"""A notebook as a page to read. `static/chapter.js` brings it to life, if it has a record."""

import re
from base64 import b64decode
from collections.abc import Iterator
from html import escape, unescape
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import quote
from zlib import crc32

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from sludgekit._files import write_whole
from sludgekit.classroom._folding import is_folded
from sludgekit.classroom._markdown import prose
from sludgekit.classroom.export import _cells, _moving
from sludgekit.classroom.export._book.wording import for_readers
from sludgekit.course import Exercises

_DOWNLOAD = '<a href="notebooks/{}" download>Download the notebook</a>'
_RUN = (
    '<a href="lite/lab/index.html?path={}">Run this chapter</a> <span>Your work is kept in this '
    'browser alone, so <a href="index.html#running-the-chapters">download a copy</a>.</span>'
)
_NEEDS_A_KERNEL = r"exercises = |exercises\.(summary|hint|solution)\("


def as_page(path: Path, site: Path, *, runnable: bool) -> Any:
    """The notebook that Sphinx is given. Its pictures and its download go straight into `site`."""
    notebook = nbformat.read(path, as_version=4)
    notebook.nbformat_minor = 4  # whose cells need no IDs
    notebook.metadata = {"language_info": {"name": "python"}}
    explorers, exercises = _cells.explorers(notebook.cells), _cells.exercises(notebook.cells)
    cells, figures = [], count(1)
    for place, cell in enumerate(notebook.cells):
        if "notebook-only" in cell.metadata.get("tags", []):
            continue
        if cell.cell_type != "code":
            cell.source = for_readers(cell.source, above_an_explorer=place + 1 in explorers)
            cells.append(cell)
        elif place in exercises:
            cells += [_exercise(chapter, number) for chapter, number in exercises[place]]
        elif not (re.match(_NEEDS_A_KERNEL, cell.source) or "No answer yet." in str(cell.outputs)):
            cells += _code(cell, path.stem, site, figures)

    if cells[0].cell_type == "markdown":
        title, _, rest = cells[0].source.partition("\n")
        cells[0].source = f"{title}\n\n{_top(path, site, runnable)}\n\n{rest}"
    for cell in cells:
        cell.pop("id", None)
    notebook.cells = cells
    return notebook


def _top(path: Path, site: Path, runnable: bool) -> str:
    """The ways to the notebook itself, and the record of its frames and verdicts."""
    write_whole(site / "notebooks" / path.name, path.read_bytes(), parents=True)
    links = [_DOWNLOAD, _RUN] if runnable else [_DOWNLOAD]
    html = f'<p class="run">{" ".join(links)}</p>'.replace("{}", quote(path.name))
    record = f"{_moving.FOLDER}/{path.stem}/{_moving.RECORD}"
    if (site / record).is_file():
        edition = crc32((site / record).read_bytes())  # or a browser would keep the last export's
        html += f'<script id="record" src="{quote(record)}?v={edition}" defer></script>'
    return html


def _exercise(chapter: int, number: int) -> Any:
    problem = Exercises(chapter).problem(number)
    parts = [f"**Exercise {chapter}.{number} ({problem.kind}): {problem.title}**"]
    parts += [problem.statement, f'<div data-exercise="{chapter}.{number}"></div>']
    for label, text in ("Hint", problem.hint), ("Solution", problem.solution):
        parts += [f"<details><summary>{label}</summary>", text, "</details>"]
    return new_markdown_cell("\n\n".join([":::{container} exercise", *parts, ":::"]))


def _code(cell: Any, stem: str, site: Path, figures: Iterator[int]) -> list[Any]:
    """Folded code goes under what it shows, so that a picture follows straight on its task."""
    folded = is_folded(cell)
    cell.outputs = [output for output in cell.outputs if not _text(output).startswith("Progress: ")]
    for place, output in enumerate(cell.outputs):
        if "image/png" in output.get("data", {}):
            _as_figure(output, cell.outputs[place + 1 :], stem, next(figures), site)
    cell.metadata = {"tags": ["remove-input"] if folded else []}
    code = new_code_cell(cell.source, metadata={"tags": ["hide-input"]})
    if not cell.outputs:
        code.metadata.mystnb = {"code_prompt_show": "Show the set-up code"}
    return [cell, code] if folded else [cell]


def _as_figure(output: Any, later: list[Any], stem: str, number: int, site: Path) -> None:
    """myst-nb has one alt text for a whole cell, so each picture becomes HTML with its own."""
    name = f"_images/{stem}-{number}.png"
    write_whole(site / name, b64decode(output.data["image/png"]), parents=True)
    chapter = re.match(r"\d+", stem)
    label = f"Figure {int(chapter[0])}.{number}." if chapter else f"Figure {number}."

    described = output.metadata.get("image/png", {})
    _, is_explorer, verdict = _text(output).partition(_cells.EXPLORER)
    caption = later[0].get("data", {}).get("text/markdown", "") if later else ""
    alt = described.get("alt") or verdict or caption or "A figure"
    alt, url = escape(alt if is_explorer else _plain(alt)), quote(name)
    html = f'<a id="figure-{number}" href="{url}"><img alt="{alt}" src="{url}"></a>'
    if is_explorer:
        html = (
            f'<div class="explorer">{html}<p class="verdict"><b>{label}</b> <span>{alt}</span></p>'
            '<p class="settings">A still of an explorer, whose controls and tasks need the '
            f"notebook. {escape(described.get('settings', ''))}</p></div>"
        )
    elif caption:
        later[0].data["text/markdown"] = f"**{label}** {caption}"
    else:
        html += f"<p><b>{label}</b></p>"
    output.data = {"text/html": html}


def _text(output: Any) -> str:
    return str(output.get("data", {}).get("text/plain", ""))


def _plain(markdown: str) -> str:
    """A caption's words and symbols, without its markup."""
    words = unescape(re.sub("<.*?>", "", prose(markdown)))
    return re.sub(r"[*`\\]", "", words)
