"""A progress bar that moves in JupyterLab, and leaves the same fixed line in a stored notebook."""

from html import escape
from typing import Any

import ipywidgets
from IPython.display import display

from sludgekit.course._stills import Bundle, Live

__all__ = ["ProgressBar"]


class ProgressBar(Live):
    """Pass one to a long run as its `progress`. It appears when the first step is done."""

    def __init__(self, label: str) -> None:
        self.label = label
        self._bar = ipywidgets.FloatProgress(max=1.0)
        self._count = ipywidgets.Label()
        self.widget = ipywidgets.HBox([self._bar, self._count])

    def __call__(self, done: int, total: int) -> None:
        self._appear()
        self._bar.value = done / total
        self._count.value = f"{self.label}: {done:,} of {total:,}"
        self._renew_still()

    def _appear(self) -> None:
        if not self._count.value:
            display(self)

    def _still(self) -> Bundle:
        return {"text/plain": f"Progress: {self.label}"}, {}

    def _still_html(self, data: dict[str, Any]) -> str:
        return escape(self._count.value) if data else ""
