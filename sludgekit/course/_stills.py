"""Stills: what a notebook stores in place of a widget, and a picture with its alt text."""

import os
import sys
from base64 import b64encode
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets
from IPython.display import display

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"  # what a still stands in for

Bundle = tuple[dict[str, Any], dict[str, Any]]  # an output's data by media type, and its metadata

# JupyterLab runs no <script> in a widget, but it does run the handler of an element's `load`.
_SCRIPT = escape(files(__package__).joinpath("still.js").read_text(encoding="utf-8"))
_STYLE = """.jp-OutputArea-child:has(.sludgekit-live) + .jp-OutputArea-child:has(.sludgekit-still)
{ display: none }"""


class Live:
    """A `widget` that reopens as it was left, though no widget's state is ever saved.

    In JupyterLab it is two outputs: the widget, and a still that is hidden while the widget lives.
    `_renew_still` keeps the still current, so any save has it. Elsewhere one output holds both.
    """

    widget: ipywidgets.DOMWidget
    _has_still = False

    def _still(self) -> Bundle:
        """How it looks now, with no widget."""
        raise NotImplementedError

    def _still_html(self, data: dict[str, Any]) -> str:
        return data["text/html"]

    def _renew_still(self) -> None:
        if self._has_still:
            self._send_still(update=True)

    def _send_still(self, *, update: bool) -> None:
        data, metadata = self._still()
        still = f'<div class="sludgekit-still">{self._still_html(data)}</div>'
        data["text/html"] = f'{still}<style onload="{_SCRIPT}">{_STYLE}</style>'
        display(data, metadata=metadata, raw=True, display_id=self.widget.model_id, update=update)

    def _ipython_display_(self) -> None:
        if not in_jupyter():
            raise NotImplementedError  # IPython's sign to use `_repr_mimebundle_`
        display({WIDGET_VIEW: self.widget.add_class("sludgekit-live").get_view_spec()}, raw=True)
        self._send_still(update=False)
        self._has_still = True

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The outputs by type, and for IPython, which always passes options, their metadata."""
        data, metadata = self._still()
        data[WIDGET_VIEW] = self.widget.get_view_spec()
        return (data, metadata) if options else data


def in_jupyter() -> bool:
    """Is a reader at a page of JupyterLab or JupyterLite? A batch run has none."""
    return "JPY_SESSION_NAME" in os.environ or sys.platform == "emscripten"


def image_html(png: str | bytes, alt: str) -> str:
    """JupyterLab ignores the `alt` in a picture's metadata, so it is given HTML as well."""
    encoded = png if isinstance(png, str) else b64encode(png).decode("ascii")
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{encoded}">'
