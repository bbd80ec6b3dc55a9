"""An explorer of the reader's own sheet, which comes by upload, by path or by pasting."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import ipywidgets

from sludgekit import tables
from sludgekit.course.explorer import Explorer

__all__ = ["SheetExplorer"]


class SheetExplorer(Explorer):
    """Redraw `draw(ax, sheet, **values)` whenever a sheet arrives or a control moves.

    It starts on the `example`. `sheet` is what the analyses take, so later cells can use
    `explorer.sheet` too. `draw` may return a report of several lines. Reset keeps the sheet.
    """

    _CAPTION = '<pre style="white-space: pre-wrap; line-height: 1.4">{}</pre>'

    def __init__(self, draw: Callable[..., str], example: Path, **options: Any) -> None:
        self.sheet: Path | bytes = example
        self.upload = ipywidgets.FileUpload(description="Upload", accept=".csv,.tsv,.txt,.xlsx")
        self.path = ipywidgets.Text(placeholder="or type a path", continuous_update=False)
        self.paste = ipywidgets.Textarea(placeholder="or paste cells, headers too", rows=2)
        self.read_path = ipywidgets.Button(description="Read path")
        self.read_paste = ipywidgets.Button(description="Read pasted")
        self._showing = ipywidgets.Label(f"Showing the example, {example.name}")

        self.upload.observe(self._take_upload, names="value")
        self.path.observe(self._take_path, names="value")
        self.read_path.on_click(self._take_path)
        self.read_paste.on_click(self._take_paste)

        @wraps(draw)
        def draw_sheet(axes: Any, **values: Any) -> str:
            try:
                return draw(axes, self.sheet, **values)
            except OSError as error:
                raise ValueError(f'Cannot open "{error.filename}": {error.strerror}.') from error

        super().__init__(draw_sheet, on_release=True, **options)

    def _take(self, sheet: Path | bytes, name: str) -> None:
        self.sheet, self._showing.value = sheet, f"Showing {name}"
        self._redraw()

    def _take_upload(self, change: object) -> None:
        if self.upload.value:
            file = self.upload.value[0]
            self.upload.value = ()  # or the same file, chosen again, would be no change
            self._take(bytes(file["content"]), file["name"])

    def _take_path(self, event: object) -> None:
        # Windows puts quotes round a copied path.
        if typed := self.path.value.strip().strip("\"'"):
            self._take(Path(typed), Path(typed).name)

    def _take_paste(self, event: object) -> None:
        self._take(tables.pasted(self.paste.value), "the pasted cells")

    def _lay_out(self) -> ipywidgets.VBox:
        ways = [self.upload, self.path, self.read_path, self.paste, self.read_paste]
        for way in ways:
            way.layout.width = "15em" if way in (self.path, self.paste) else "9em"
        bar = ipywidgets.Box(ways, layout={"flex_flow": "row wrap"})
        return ipywidgets.VBox([bar, self._showing, *super()._lay_out().children])
