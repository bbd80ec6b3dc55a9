"""A student's first minutes, in a real JupyterLab on loopback and a real Chromium."""

import json
import re

import nbclient
import nbformat
import pytest
from jupyter_core.paths import jupyter_data_dir
from nbformat.sign import NotebookNotary
from nbformat.v4 import new_output
from playwright.sync_api import expect

from sludgekit.classroom.lab.saving import WIDGET_VIEW, show_old_stills

CHAPTER = "04_clarifier_flux.ipynb"
EXCUSE = re.compile("model not found|Loading widget")
PIXELS = """async image => {
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), {width: 400, height: 200});
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL();
}"""


def test_run_a_chapter_move_a_slider_and_check_an_exercise(lab):
    lab.page.goto(f"{lab.url}?token={lab.token}")
    expect(lab.page.get_by_role("heading", name="Start here")).to_be_visible()

    lab.open(CHAPTER)
    expect(lab.notebook.locator(".jp-OutputArea img").first).to_be_visible()
    expect(lab.notebook).not_to_contain_text("model not found")

    lab.run_all()
    explorer = lab.notebook.locator(".widget-vbox", has_text="Feed flow")
    expect(explorer).to_contain_text("Underloaded")

    before = explorer.locator("img").screenshot()
    slider = explorer.locator(".noUi-base").first
    slider.click(position={"x": 0.95 * slider.bounding_box()["width"], "y": 2})
    expect(explorer).to_contain_text("no return flow can help")
    assert explorer.locator("img").screenshot() != before
    explorer.get_by_role("button", name="Reset").click()
    expect(explorer).to_contain_text("Underloaded")

    cell = lab.cell("exercises.check(2")
    for working, reply in {
        "18000 * 3.2 / 700 / 24": "the return flow is left out",
        "1.6 * 18000 * 3.2 / 700 / 24": "Right",
    }.items():
        expect(lab.run(cell, f"exercises.check(2, {working})")).to_contain_text(reply)


EXPLORER = """\
from sludgekit.course import Explorer, Slider, Switch, plots
from sludgekit.course.explorer.progress import ProgressBar

ProgressBar("working")(1, 1)
plots.axes(size=(2, 1))
plots.show('An "empty" plot.')

def draw(ax, flow, ratio, seed, broken):
    ax.bar(0, flow)
    return f"$5 <b> $6: flow {flow:,}, ratio {ratio:g}, seed {seed:.4g}." + (slip if broken else "")

Explorer(
    draw,
    size=(4, 2),
    flow=Slider("Feed flow (m³/d)", 5000, 60_000, start=20_000, step=1000),
    ratio=Slider("Ratio", 0, 2, start=1, step=0.1),
    seed=Slider("Seed", 1, 10_000, start=10, step=0.5, log=True),
    broken=Switch("Broken"),
)
"""


def start_explorer(lab):
    lab.write("mine.ipynb", EXPLORER)
    lab.open("mine.ipynb")
    lab.run_all()
    expect(lab.notebook.get_by_role("status")).to_contain_text("flow 20,000")


def type_in(lab, label, text, key="Enter"):
    lab.notebook.get_by_role("textbox", name=label).fill(text)
    lab.page.keyboard.press(key)


def test_a_typed_readout_is_taken_as_meant_or_the_reader_is_told(lab):
    start_explorer(lab)
    verdict, notice = lab.notebook.get_by_role("status"), lab.notebook.get_by_role("alert")
    for label, typed, key, outcome, told in [
        ("Feed flow", "35,000", "Enter", "flow 35,000", ""),
        ("Feed flow", "36 000", "Tab", "flow 36,000", ""),
        ("Feed flow", "3.7e4", "Enter", "flow 37,000", ""),
        ("Feed flow", "8k", "Enter", "flow 37,000", "not a number.* stays at 37,000"),
        ("Feed flow", "38,250", "Enter", "flow 38,000", "“38,250”.* at 38,000"),
        ("Feed flow", "39,000 m³/d", "Enter", "flow 39,000", ""),
        ("Feed flow", "9,000 L/s", "Enter", "flow 39,000", "not a number in m³/d.* at 39,000"),
        ("Feed flow", "40000 m3 per day", "Enter", "flow 40,000", ""),
        ("Feed flow", "35.000", "Enter", "flow 5,000", "“35.000”.* at 5,000"),
        ("Ratio", "0,5", "Enter", "ratio 0.5", ""),
        ("Seed", "1,000", "Enter", "seed 1000", ""),
        ("Seed", "150", "Enter", "seed 150.", ""),
        ("Seed", "163", "Enter", "seed 160.", "“163”.* at 160"),
    ]:
        type_in(lab, label, typed, key)
        expect(verdict).to_contain_text(outcome)
        expect(notice).to_have_text(re.compile(told or "^$"))

    # Chromium's own accessibility tree, which is what a screen reader is given.
    tree = lab.page.context.new_cdp_session(lab.page).send("Accessibility.getFullAXTree")["nodes"]
    names = {(node["role"]["value"], node["name"]["value"]) for node in tree if "name" in node}
    assert {name for role, name in names if role == "slider"} == {
        "Feed flow (m³/d)",
        "Ratio",
        "Seed",
    }
    assert {("image", 'An "empty" plot.'), ("image", verdict.inner_text())} <= names
    assert verdict.bounding_box()["y"] < lab.notebook.locator(".widget-image").bounding_box()["y"]

    lab.notebook.get_by_label("Broken").check()
    expect(verdict).to_contain_text("NameError: name 'slip' is not defined (line 10 of draw)")


def test_a_saved_notebook_reopens_as_it_was_saved(lab):
    start_explorer(lab)
    lab.run_all()  # the first run's widgets are now litter
    type_in(lab, "Feed flow", "35,000")
    verdict = "$5 <b> $6: flow 35,000, ratio 1, seed 10."
    expect(lab.notebook.get_by_role("status")).to_have_text(verdict)
    expect(lab.notebook.get_by_role("img", name=verdict)).to_have_count(1)
    picture = lab.notebook.get_by_role("img", name=verdict).evaluate(PIXELS)
    lab.save()
    saved = nbformat.read(lab.download().path(), as_version=4)
    assert saved == lab.read("mine.ipynb")
    assert "widgets" not in saved.metadata
    assert len([out for out in saved.cells[0].outputs if "image/png" in out.data]) == 2

    # A teacher's Jupyter has not signed the file.
    saved.cells[0].source += "\n# handed in"
    nbformat.write(saved, lab.folder / "theirs.ipynb")
    lab.shut_down()
    for name, is_trusted in {"mine.ipynb": True, "theirs.ipynb": False}.items():
        lab.visit(name)
        assert lab.is_trusted() == is_trusted
        if is_trusted:
            lab.wait_for_log("model not found")
        for words in (verdict, "Feed flow (m³/d): 35,000", "working: 1 of 1"):
            expect(lab.notebook.locator(".jp-OutputArea").get_by_text(words)).to_be_visible()
        expect(lab.notebook).not_to_contain_text(EXCUSE)
        expect(lab.notebook.get_by_alt_text('An "empty" plot.')).to_be_visible()
        assert lab.notebook.get_by_role("img", name=verdict).evaluate(PIXELS) == picture
        lab.save()  # with nothing run
        assert lab.read(name).cells[0].outputs == saved.cells[0].outputs


def test_a_move_after_a_reload_is_saved_or_the_reader_is_told(lab):
    start_explorer(lab)
    lab.save()
    lab.open("mine.ipynb")  # the kernel lives on
    type_in(lab, "Feed flow", "36,000")
    expect(lab.notebook.get_by_role("status")).to_contain_text("flow 36,000")
    lab.save()
    assert "flow 36,000" in lab.read("mine.ipynb").cells[0].outputs[-1].data["text/plain"]

    lab.page.add_init_script("Object.defineProperty(window, 'jupyterapp', {set() {}})")  # a hub
    lab.open("mine.ipynb")
    type_in(lab, "Feed flow", "37,000")
    expect(lab.notebook.get_by_role("alert")).to_contain_text("Run this cell again")


PASSWORD = """\
import ipywidgets  # this has nothing to do with sludgekit
never_shown = ipywidgets.Text("un" + "seen")
ipywidgets.Password(description="Secret")
"""


@pytest.mark.parametrize("sources", [[PASSWORD], [EXPLORER, PASSWORD]], ids=["alone", "with ours"])
def test_no_other_widget_is_saved(lab, sources):
    lab.write("other.ipynb", *sources)
    lab.open("other.ipynb")
    lab.run_all()
    lab.notebook.get_by_label("Secret").fill("swordfish")
    lab.save()
    saved = lab.read("other.ipynb")
    assert not re.search("swordfish|unseen|widget-state", nbformat.writes(saved))
    (output,) = saved.cells[-1].outputs
    assert set(output.data) == {WIDGET_VIEW, "text/plain"}


def test_a_strangers_notebook_opens_and_saves_as_it_came(lab):
    view = new_output("display_data", {WIDGET_VIEW: {"model_id": "a" * 32}, "text/plain": "Map()"})
    state = {"version_major": 2, "version_minor": 0, "state": {}}
    lab.write("other.ipynb", "# not sludgekit", "")
    notebook = lab.read("other.ipynb")
    notebook.metadata.widgets = {"application/vnd.jupyter.widget-state+json": state}
    notebook.cells[0].outputs = [view]
    del notebook.cells[1]["source"]
    (lab.folder / "other.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    lab.open("other.ipynb")
    expect(lab.notebook).to_contain_text("Map()")
    lab.save()
    saved = lab.read("other.ipynb")
    assert saved.cells[1].source == ""
    assert (saved.cells[0].outputs, saved.metadata.widgets) == ([view], notebook.metadata.widgets)


def test_what_earlier_releases_saved_still_opens(lab, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(lab.folder.parent / "DATA"))
    lab.write("second.ipynb", EXPLORER)
    second = nbclient.execute(lab.read("second.ipynb"))  # one output, and its widget's state
    first = nbformat.from_dict(second | {"metadata": {"kernelspec": second.metadata.kernelspec}})
    for name, notebook in {"first.ipynb": first, "second.ipynb": second}.items():
        nbformat.write(notebook, lab.folder / name)
        NotebookNotary(data_dir=jupyter_data_dir()).sign(lab.read(name))
    before = (lab.folder / "first.ipynb").read_bytes()
    (notice,) = show_old_stills(lab.folder)
    assert notice.startswith("first.ipynb") and not show_old_stills(lab.folder)
    assert (lab.folder / "first.ipynb").read_bytes() == before

    lab.open("first.ipynb")
    expect(lab.notebook.locator(".jp-OutputArea img")).to_have_count(2)
    expect(lab.notebook).not_to_contain_text(EXCUSE)
    lab.open("second.ipynb")
    expect(lab.notebook.get_by_role("textbox", name="Feed flow")).to_have_text("20,000")
    expect(lab.notebook.get_by_role("img", name="flow 20,000")).to_be_visible()
