"""The course as linked HTML pages that need no Python, no scripts and no network."""

import re
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from sludgekit._files import NOTEBOOKS

__all__ = ["export"]

_SIGNATURE = '<meta name="generator" content="sludgekit">'


def export(folder: Path, notebooks: Path = NOTEBOOKS) -> Path:
    """Write a page for each notebook, from its stored outputs, and return the contents page."""
    chapters = {
        f"{path.stem}.html": nbformat.read(path, as_version=4)
        for path in sorted(notebooks.glob("*.ipynb"))
    }
    titles = {name: _title(notebook) for name, notebook in chapters.items()}
    contents = "".join(f"<li>{_link(name, title)}</li>" for name, title in titles.items())
    bodies = {"index.html": f'<h1>Activated sludge design</h1><ul class="contents">{contents}</ul>'}
    bodies |= {name: "\n".join(map(_cell, book.cells)) for name, book in chapters.items()}
    titles = {"index.html": "Contents"} | titles

    for name in bodies:
        page = folder / name
        if page.exists() and _SIGNATURE.encode() not in page.read_bytes():
            raise ValueError(f"{page} is not a page of this course. Export to another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    template = Template((files(__package__) / "page.html").read_text(encoding="utf-8"))
    for name, body in bodies.items():
        text = template.substitute(
            signature=_SIGNATURE,
            title=escape(titles[name]),
            code_style=HtmlFormatter().get_style_defs(".highlight"),
            navigation=_navigation(name, titles),
            body=body,
        )
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "index.html"


def _title(notebook: Any) -> str:
    return notebook.cells[0].source.partition("\n")[0].lstrip("# ")


def _link(name: str, text: str) -> str:
    return f'<a href="{escape(name)}">{escape(text)}</a>'


def _navigation(name: str, titles: dict[str, str]) -> str:
    order = list(titles)
    place = order.index(name)
    before = [_link(page, f"← {titles[page]}") for page in order[1:place][-1:]]
    after = [_link(page, f"{titles[page]} →") for page in order[place + 1 : place + 2]]
    return " ".join([*before, _link("index.html", "Contents"), *after])


class _Renderer(IPythonRenderer):
    """Equations become MathML, which browsers draw by themselves, and links stay in the pages."""

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def link(self, text: str, url: str, title: str | None = None) -> str:
        return super().link(text, re.sub(r"^(\w+)\.ipynb", r"\1.html", url), title)


def _mathml(latex: str, display: str) -> str:
    # The converter sets "ln" as it would a letter, with no room beside it.
    return convert(latex, display=display).replace("<mi>ln<", '<mi style="padding: 0 0.15em">ln<')


def _markdown(source: str) -> str:
    return MarkdownWithMath(renderer=_Renderer(escape=False)).render(source)


def _cell(cell: Any) -> str:
    if cell.cell_type != "code":
        return _markdown(cell.source)
    code = highlight(cell.source, PythonLexer(), HtmlFormatter())
    return code + "".join(f'<div class="output">{_output(output)}</div>' for output in cell.outputs)


def _output(output: Any) -> str:
    data = output.get("data", {})
    text = escape(output.get("text") or data.get("text/plain", ""))
    if "image/png" in data:
        picture = (
            f'<img alt="A figure, described below" src="data:image/png;base64,{data["image/png"]}">'
        )
        if text.startswith("Explorer."):
            return f"{picture}<p>{text} <i>Its controls need a running notebook.</i></p>"
        return picture
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return f"<pre>{text}</pre>"
