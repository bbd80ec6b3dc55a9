"""A student's first minutes, in a real JupyterLab on loopback and a real Chromium."""

from playwright.sync_api import expect

CHAPTER = "04_clarifier_flux.ipynb"


def test_run_a_chapter_move_a_slider_and_check_an_exercise(lab):
    lab.page.goto(f"{lab.url}?token={lab.token}")
    expect(lab.page.get_by_role("heading", name="Start here")).to_be_visible()

    lab.open(CHAPTER)
    expect(lab.notebook.locator(".jp-RenderedImage img").first).to_be_visible()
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
