"""The explorer, on examples of its own."""

import pytest

from sludgekit import InfeasibleError
from sludgekit.course import Choice, Explorer, Slider


def line(ax, slope, scale):
    if slope > 4:
        raise InfeasibleError("Too steep: $5 <b>")
    ax.plot([1, 2], [slope, 2 * slope])
    if scale == "log":
        ax.set(yscale="log", title="log")
    return f"slope {slope}"


def explorer():
    return Explorer(line, slope=Slider("a", 1, 5, 2, 1), scale=Choice("b", ["linear", "log"]))


def test_a_widget_redraws_its_own_explorer_and_no_other():
    moved, still = explorer(), explorer()
    slider, _, reset = moved.widget.children[0].children
    slider.value = 3
    assert (moved.caption, still.caption) == ("slope 3", "slope 2")
    assert moved.picture != still.picture
    moved.move(scale="log")
    reset.click()
    assert moved.picture == still.picture


def test_an_infeasible_setting_shows_a_sentence_as_text():
    steep = explorer()
    steep.move(slope=5)
    assert steep.caption == "Too steep: $5 <b>"
    assert "&lt;b&gt;" in steep.widget.children[-1].value


def test_an_explorer_is_a_widget_a_picture_and_its_numbers():
    bundle = explorer()._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert bundle["image/png"].startswith("iVBOR")
    assert bundle["text/plain"] == "Explorer. slope 2"


def named_bars(ax, level):
    ax.bar([f"case {level}", "other"], [level, 1])
    return "bars"


def image_with_a_scale(ax, level):
    ax.figure.colorbar(ax.imshow([[0, level]]), cax=ax.inset_axes((1.02, 0, 0.03, 1)))
    return "image"


@pytest.mark.parametrize("draw", [named_bars, image_with_a_scale])
def test_a_redrawn_picture_is_the_same_as_a_fresh_one(draw):
    moved = Explorer(draw, level=Slider("a", 1, 5, 2, 1))
    moved.move(level=4)
    assert moved.picture == Explorer(draw, level=Slider("a", 1, 5, 4, 1)).picture
