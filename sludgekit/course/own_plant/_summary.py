"""A design summary: shown in a notebook, and saved as a page that prints on one sheet."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sludgekit import __version__
from sludgekit._files import write_whole
from sludgekit.course import plots
from sludgekit.course._stills import image_html
from sludgekit.course.showing import Html

_FIGURE = (7.5, 3.0)
_MARK = '<meta name="generator" content="sludgekit summary">'
_STYLE = """
@page { margin: 12mm }
body { font-family: sans-serif; line-height: 1.25; max-width: 186mm; margin: auto }
h2 { margin: 0 0 .3em } h4 { margin: .7em 0 .2em; border-bottom: 1px solid #777 }
p, ul { margin: .2em 0 } ul { padding-left: 1.3em } td { padding: 0 .3em }
table { border-collapse: collapse } tr:nth-child(even) { background: #f2f2f2 }
body { display: flex; flex-direction: column; min-height: 250mm; overflow-wrap: anywhere }
img { flex: 1 1 0; min-height: 38mm; max-height: 75mm; object-fit: contain; margin-top: .7em }
"""


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """The page's parts, all plain text. The `heading` is a title and notes."""

    heading: tuple[str, str]
    limit: str
    inputs: Mapping[str, str]
    results: Mapping[str, str]
    cautions: Sequence[str]
    assumptions: Sequence[str]
    draw: Callable[[Axes], None]
    caption: str
    limit_label: str = "Binding limit"

    def __repr__(self) -> str:
        results = [f"  {label}: {value}" for label, value in self.results.items()]
        cautions = [f"Caution: {caution}" for caution in self.cautions]
        return "\n".join([self.heading[0], self.limit, *results, *cautions])

    def _ipython_display_(self) -> None:
        display(Html(self._html(), repr(self)))
        self.draw(plots.axes(size=_FIGURE))
        plots.show(self.caption)

    def save(self, path: str | Path) -> None:
        """Write one HTML file, to print from a browser. It replaces only an earlier summary."""
        path = Path(path).expanduser()
        if path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"path must end in .html, not {path.name!r}: print that to get a PDF")
        if path.is_file() and _MARK.encode() not in path.read_bytes():
            raise ValueError(f"{path} is not a design summary, so it stays: choose another name")
        figure, picture = Figure(figsize=_FIGURE, layout="constrained"), io.BytesIO()
        self.draw(figure.subplots())
        figure.savefig(picture, format="png", dpi=200)
        lines = max(len(self.inputs), len(self.results)) + len("".join(self.heading)) // 80
        lines += sum(1 + len(sentence) // 130 for sentence in (*self.cautions, *self.assumptions))
        size = min(9.5, 420 / (lines + 10))
        page = (
            f'<!DOCTYPE html><html lang="en"><meta charset="utf-8">{_MARK}'
            f"<title>{escape(self.heading[0])}</title><style>{_STYLE}</style>"
            f'<body style="font-size: {size:.1f}pt">{self._html()}'
            f"{image_html(picture.getvalue(), self.caption)}"
            f"<p>{escape(self.caption)} Computed with sludgekit {__version__}.</p></body></html>"
        )
        try:
            write_whole(path, page.encode("utf-8"))
        except OSError as error:
            raise ValueError(f"{path} cannot be written: {error.strerror}") from error

    def _html(self) -> str:
        def rows(heading: str, pairs: Mapping[str, str]) -> str:
            cells = "".join(
                f'<tr><td style="text-align: left">{escape(label)}</td>'
                f'<td style="text-align: right; white-space: nowrap">{escape(value)}</td></tr>'
                for label, value in pairs.items()
            )
            table = f'<table style="width: 100%; table-layout: auto">{cells}</table>'
            return f'<div style="flex: 1 1 20em"><h4>{heading}</h4>{table}</div>'

        def points(heading: str, sentences: Iterable[str]) -> str:
            items = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
            return f"<h4>{heading}</h4><ul>{items}</ul>"

        # The class keeps a notebook from reading a user's dollar signs as mathematics.
        return (
            f'<div class="mathjax_ignore tex2jax_ignore"><h2>{escape(self.heading[0])}</h2>'
            f"<p>{escape(self.heading[1])}</p>"
            f"<p><b>{self.limit_label}.</b> {escape(self.limit)}</p>"
            '<div style="display: flex; flex-wrap: wrap; gap: 0 2em">'
            f"{rows('Inputs', self.inputs)}{rows('Result', self.results)}</div>"
            f"{points('Cautions', self.cautions or ['None.'])}"
            f"{points('Assumptions', self.assumptions)}</div>"
        )
