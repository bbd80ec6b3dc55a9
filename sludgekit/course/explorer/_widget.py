"""The explorer: controls over a picture that is live in JupyterLab and a still elsewhere."""

import io
import textwrap
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from importlib.resources import files
from typing import Any

import ipywidgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from sludgekit.course import plots
from sludgekit.course._refusals import sentence
from sludgekit.course._stills import Bundle, Live, image_html, in_jupyter
from sludgekit.course.explorer.controls import Control, Slider, Switch

_MARGINS = {"left": 0.8, "right": 0.25, "bottom": 0.55, "top": 0.35, "across": 0.85, "up": 0.75}

# The HTML widget runs no <script>, but it does run the handler of an element's `load`.
_SCRIPT = "const explorer = this.closest('.sludgekit-explorer');\n" + "".join(
    files(__package__).joinpath(name).read_text("utf-8") for name in ("numbers.js", "explorer.js")
)
_ASLEEP = "As it was left. Run the cells down to here to use the controls again."
_NOTICE = f"""<style onload="{escape(_SCRIPT)}">
.sludgekit-notice {{ font-weight: bold; line-height: 1.5 }}
.sludgekit-explorer .jupyter-widgets-disconnected.widget-inline-hbox:not(.widget-html),
.sludgekit-explorer button.jupyter-widgets-disconnected {{ pointer-events: none; opacity: 0.6 }}
.sludgekit-explorer .jupyter-widgets-disconnected::before {{ content: none }}
.sludgekit-explorer.jupyter-widgets-disconnected::before {{
  content: "{_ASLEEP}";
  font: italic 1em var(--jp-ui-font-family); color: inherit; text-align: left; align-self: start }}
</style><div class="sludgekit-notice" role="alert"></div>"""


class Explorer(Live):
    """Redraw `draw(ax, **values)` whenever a control moves.

    `draw` gets one axes, or an array of them if `columns` or `rows` is above one, and returns a
    sentence with the key numbers. If it raises an error, the message takes the picture's place.
    `widths` are the columns' relative widths; `margins`, in inches, replaces any of left,
    right, bottom, top and the gaps `across` and `up`. A slow explorer sets `on_release`.

    The axes are reused, so `draw` should add no others, except by `ax.inset_axes`.
    """

    _CAPTION = '<div style="line-height: 1.5">{}</div>'

    def __init__(
        self,
        draw: Callable[..., str],
        *,
        columns: int = 1,
        rows: int = 1,
        size: tuple[float, float] | None = None,
        widths: Sequence[float] | None = None,
        margins: Mapping[str, float] | None = None,
        on_release: bool = False,
        **controls: Control,
    ) -> None:
        self.name = draw.__name__
        self.controls = controls
        self.on_release = on_release
        self.caption = ""
        self.error: BaseException | None = None
        self._draw = draw
        self._paused = False

        self.figure = Figure(figsize=size or plots.default_size(columns, rows))
        self._canvas = FigureCanvasAgg(self.figure)
        spacing = _spacing(self.figure, columns, rows, _MARGINS | dict(margins or {}))
        self._axes = self.figure.subplots(rows, columns, width_ratios=widths, gridspec_kw=spacing)
        self._notice = self.figure.text(
            0.5, 0.5, "", ha="center", va="center", fontsize=11, parse_math=False
        )

        self._inputs = {name: control.widget(on_release) for name, control in controls.items()}
        self._image = ipywidgets.Image(format="png", layout={"max_width": "100%"})
        self._sentence = ipywidgets.HTML(layout={"min_height": "3.2em"})
        self._sentence.add_class("sludgekit-verdict")
        self.widget = self._lay_out().add_class("sludgekit-explorer")
        self._values = {name: widget.value for name, widget in self._inputs.items()}
        for name, widget in self._inputs.items():
            widget.observe(partial(self._follow, name), names="value")
        self._redraw()

    @property
    def picture(self) -> bytes:
        """The current picture, as PNG."""
        return bytes(self._image.value)

    def move(self, **values: Any) -> None:
        """Set controls from code, and redraw once."""
        self._paused = True
        try:
            for name, value in values.items():
                self._inputs[name].value = value
                self._values[name] = self._inputs[name].value
        finally:
            self._paused = False
        self._redraw()

    def reset(self) -> None:
        self.move(**{name: control.start for name, control in self.controls.items()})

    def _lay_out(self) -> ipywidgets.VBox:
        longest = max((len(control.label) for control in self.controls.values()), default=0)
        label_width = f"{longest}ch"
        for name, widget in self._inputs.items():
            widget.description = self.controls[name].label
            widget.layout.width = f"calc({label_width} + 230px)"
            if not isinstance(self.controls[name], Switch):
                widget.style.description_width = label_width
        reset = ipywidgets.Button(description="Reset", layout={"width": "6em"})
        reset.on_click(lambda _: self.reset())
        panel = ipywidgets.Box([*self._inputs.values(), reset], layout={"flex_flow": "row wrap"})
        # The verdict goes straight under the controls, so that a small screen shows both.
        frame = ipywidgets.Box([self._image], layout={"display": "block", "order": "1"})
        return ipywidgets.VBox([panel, ipywidgets.HTML(_NOTICE), frame, self._sentence])

    def _follow(self, name: str, change: Any) -> None:
        control, value = self.controls[name], change.new
        if isinstance(control, Slider) and (value := control.rounded(value)) == self._values[name]:
            return
        self._values[name] = value
        if not self._paused:
            self._redraw()

    def _redraw(self) -> None:
        try:
            for ax in self.figure.axes:
                _wipe(ax)
            if self.figure.get_suptitle():
                self.figure.suptitle("")
            self._show(str(self._draw(self._axes, **self._values) or ""), None)
        except (Exception, KeyboardInterrupt) as error:
            is_advice = isinstance(error, ValueError) and str(error)
            self._show(str(error) if is_advice else sentence(error), error)
            if isinstance(error, KeyboardInterrupt):
                raise

    def _show(self, caption: str, error: BaseException | None) -> None:
        self.caption, self.error = caption, error
        for artist in [*self.figure.axes, *self.figure.texts, *self.figure.legends]:
            artist.set_visible(error is None)
        self._notice.set(text=textwrap.fill(caption, 70, max_lines=12), visible=error is not None)
        self._canvas.draw()
        self._image.value = self._png(compression=1)
        self._renew_still()
        self._sentence.value = self._CAPTION.format(escape(caption))

    def _settings(self) -> str:
        """The controls in words, for a still."""
        return "; ".join(
            f"{control.label}: {control.reading(self._inputs[name])}"
            for name, control in self.controls.items()
        )

    def _png(self, compression: int) -> bytes:
        pixels = Image.fromarray(np.asarray(self._canvas.buffer_rgba()))
        file = io.BytesIO()
        pixels.convert("RGB").save(file, format="png", compress_level=compression)
        return file.getvalue()

    def _still(self) -> Bundle:
        png = self.picture if in_jupyter() else self._png(compression=6)  # quick, or else small
        data = {"image/png": b64encode(png).decode(), "text/plain": f"Explorer. {self.caption}"}
        return data, {"image/png": {"alt": self.caption, "settings": self._settings()}}

    def _still_html(self, data: dict[str, Any]) -> str:
        words = f"{escape(self._settings())}<br>{escape(self.caption)}"
        verdict = f'<p style="white-space: pre-wrap">{words}</p>'
        image = image_html(data["image/png"], self.caption)
        return f'<p><i>{_ASLEEP}</i></p><div class="mathjax_ignore">{verdict}{image}</div>'


def _spacing(
    figure: Figure, columns: int, rows: int, inches: Mapping[str, float]
) -> dict[str, float]:
    """Fixed margins: a layout engine would slow each redraw, and make the axes jump."""
    width, height = figure.get_size_inches()
    panel_width = width - inches["left"] - inches["right"] - (columns - 1) * inches["across"]
    panel_height = height - inches["bottom"] - inches["top"] - (rows - 1) * inches["up"]
    return {
        "left": inches["left"] / width,
        "right": 1 - inches["right"] / width,
        "bottom": inches["bottom"] / height,
        "top": 1 - inches["top"] / height,
        "wspace": inches["across"] * columns / panel_width,
        "hspace": inches["up"] * rows / panel_height,
    }


def _wipe(ax: Axes) -> None:
    """Empty the axes but keep their ticks, which `ax.clear()` would rebuild at great cost."""
    if ax.have_units():  # names or dates along an axis, which only `clear` forgets
        ax.clear()
        return
    drawn = [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images, *ax.artists]
    for artist in [*ax.child_axes, *drawn, *filter(None, [ax.get_legend()])]:
        artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.set_axis_on()
    ax.relim()
    ax.set(title="", xlabel="", ylabel="", xscale="linear", yscale="linear", aspect="auto")
    ax.set_xlim(0, 1, auto=True)
    ax.set_ylim(0, 1, auto=True)
