"""What nbval cannot see: the explorers' callbacks, the pictures, and what the files store."""

import itertools
import json
import re
from types import SimpleNamespace

import matplotlib as mpl
import nbformat
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from sludgekit import InfeasibleError
from sludgekit._files import NOTEBOOKS
from sludgekit.classroom._folding import is_folded
from sludgekit.classroom.authoring import WIDGET_VIEW, evaluate
from sludgekit.classroom.export import _cells
from sludgekit.classroom.export._moving.settings import settings
from sludgekit.course import Explorer, Slider, plots

PATHS = sorted(NOTEBOOKS.glob("*.ipynb"))


@pytest.fixture(scope="module", params=PATHS, ids=lambda path: path.stem)
def shown(request):
    mpl.use("agg")
    displayed = []
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.setattr(plots, "display", displayed.append)
        patch.chdir(NOTEBOOKS)
        values = list(evaluate(request.param))
        yield SimpleNamespace(
            cells=nbformat.read(request.param, as_version=4).cells,
            explorers=[value for value in values if isinstance(value, Explorer)],
            figures=[value for value in displayed if isinstance(value, Figure)],
        )


def drawn_texts(figure):
    """Each level or upright text that a draw really puts on the picture, with its box."""
    found = {}
    draw = Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip() and text.get_rotation() % 90 == 0:
            found[id(text)] = (text.get_text(), Text.get_window_extent(text, renderer).padded(-1.5))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.draw_without_rendering()
    return list(found.values())


def test_no_text_overlaps_another(shown):
    clashes = [
        (first, second)
        for figure in shown.figures + [explorer.figure for explorer in shown.explorers]
        for (first, a), (second, b) in itertools.combinations(drawn_texts(figure), 2)
        if a.overlaps(b)
    ]
    assert not clashes


def test_no_text_is_cut_off_in_an_explorer(shown):
    cut = [
        (explorer.name, text)
        for explorer in shown.explorers
        for text, box in drawn_texts(explorer.figure)
        if not all(explorer.figure.bbox.contains(*corner) for corner in box.corners())
    ]
    assert not cut


# Chapter 10 silences this warning for itself, but pytest resets the filters between steps.
@pytest.mark.filterwarnings("ignore::sludgekit.sizing.CostRangeWarning")
def test_every_control_reaches_both_ends_and_comes_back(shown):
    assert shown.explorers
    for explorer in shown.explorers:
        assert explorer.error is None
        assert_sound(explorer, "its first settings")
        start = (explorer.caption, explorer.picture)
        controls = explorer.controls
        home = {name: control.start for name, control in controls.items()}
        for name, control in controls.items():
            views = {start}
            for value in (end for end in control.extremes if end != control.start):
                explorer.move(**home | {name: value})
                assert_sound(explorer, f"{name} = {value}")
                views.add((explorer.caption, explorer.picture))
            assert len(views) > 1, f"{explorer.name}: {name} changes nothing"
        for end in (0, -1):
            explorer.move(**{name: control.extremes[end] for name, control in controls.items()})
            assert_sound(explorer, f"every control at end {end}")
        explorer.reset()
        is_restored = (explorer.caption, explorer.picture) == start
        assert is_restored, f"{explorer.name} remembers its past"


def test_every_slider_starts_on_one_of_its_steps(shown):
    """Or the browser would move it, and Reset could not bring it back."""
    for explorer in shown.explorers:
        for slider in explorer.controls.values():
            if isinstance(slider, Slider) and not slider.log:
                steps = (slider.start - slider.low) / slider.step
                assert steps == pytest.approx(round(steps)), f"{explorer.name}: {slider}"


def assert_sound(explorer, setting):
    where = f"{explorer.name} with {setting}: {explorer.caption}"
    assert explorer.error is None or isinstance(explorer.error, InfeasibleError), where
    assert explorer.caption, where
    assert not re.search(r"\b(nan|inf)\b", explorer.caption), where


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_stored_notebook_is_clean(path):
    text = path.read_text(encoding="utf-8")
    notebook = json.loads(text)
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    outputs = [output for cell in code for output in cell["outputs"]]
    assert path.stat().st_size < 1_000_000
    assert "widgets" not in notebook["metadata"]
    assert WIDGET_VIEW not in text
    assert not re.search("nbval[-_]|raises-exception", text, re.IGNORECASE)
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert all(picture["metadata"]["image/png"]["alt"] for picture in pictures)
    for link in re.findall(r"\]\((\d\d_\w+\.ipynb)", text):
        assert (NOTEBOOKS / link).exists(), link


def test_the_book_has_frames_for_every_task(shown):
    for place, explorer in zip(_cells.explorers(shown.cells), shown.explorers, strict=True):
        above, controls = shown.cells[place - 1], explorer.controls
        assert above.cell_type == "markdown", f"code stands above {explorer.name}"
        frames = settings(controls, _cells.requests(shown.cells, place))  # refuses a wrong one
        assert len(frames) <= 320, f"{explorer.name} would slow the export"
        for task in re.findall(r"(?m)^\d+\. .*", above.source):
            comment = _cells.FRAMES.search(task)
            assert comment, task
            moved = {*re.findall(r"\w+", comment[1])}
            # Where the words say "to 35,000 m³/d", a slider in that unit must go there.
            for text, unit in re.findall(r"\b[Tt]o (\d[\d,.]*) ([^\s,.?:]+)", task):
                value = float(text.replace(",", ""))
                reached = [
                    any(frame[n] == value for frame in frames)
                    for n, (name, slider) in enumerate(controls.items())
                    if isinstance(slider, Slider) and name in moved
                    if f"({unit})" in slider.label and slider.low <= value <= slider.high
                ]
                assert any(reached) or not reached, task


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_code_that_only_draws_is_stored_folded(path):
    for cell in nbformat.read(path, as_version=4).cells:
        is_hidden = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert is_hidden == is_folded(cell), cell.source
