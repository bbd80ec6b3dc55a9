"""What earlier releases have left behind. An explorer now saves itself: see `course._stills`."""

import json
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import nbformat
from jupyter_core.paths import jupyter_data_dir
from nbformat.sign import NotebookNotary

from sludgekit.course._stills import WIDGET_VIEW

__all__ = ["WIDGET_VIEW", "extend"]

_OUR_TEXTS = ("Explorer. ", "Progress: ")


def extend(server: Any) -> None:
    """Do nothing. This was a server extension, which a file of settings from 0.2.0 may name."""


_load_jupyter_server_extension = extend


def show_old_stills(folder: Path) -> list[str]:
    """Make the explorers that 0.1.0 saved open as pictures, and return a notice for each notebook.

    Each is one output, with a picture and a widget but not the widget's state. JupyterLab prefers
    the widget ("model not found") in a file that it has signed. So the signature goes, which is
    Jupyter's own record, and the file stays as it is.
    """
    notices = []
    for path in sorted(folder.glob("*.ipynb")):
        with suppress(Exception):  # whatever is wrong with a file is JupyterLab's to report
            text = path.read_text(encoding="utf-8")
            if WIDGET_VIEW in text and _has_lost_widget(json.loads(text)) and _unsign(text):
                notices.append(f"{path.name} opens as not trusted, to show its old explorers.")
    return notices


def _has_lost_widget(notebook: dict[str, Any]) -> bool:
    states = json.dumps(notebook["metadata"].get("widgets"))
    outputs = [out.get("data", {}) for cell in notebook["cells"] for out in cell.get("outputs", [])]
    ours = [data for data in outputs if "".join(data.get("text/plain", "")).startswith(_OUR_TEXTS)]
    return any(data[WIDGET_VIEW]["model_id"] not in states for data in ours if WIDGET_VIEW in data)


def _unsign(text: str) -> bool:
    notebook = nbformat.reads(text, as_version=4)
    notary = NotebookNotary(data_dir=jupyter_data_dir())
    with closing(notary.store):
        was_signed = notary.check_signature(notebook)
        notary.unsign(notebook)
    return was_signed
