"""A student's first minutes, in a real JupyterLab on loopback and a real Chromium."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium")
CHAPTER = "04_clarifier_flux.ipynb"
PATIENCE = 120  # seconds

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs `chromium` on the PATH")


@pytest.fixture
def server(tmp_path):
    """What `sludgekit lab` reports of its server, which keeps out of the user's own settings."""
    private = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME", "DATA")
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    settings = tmp_path / "CONFIG/lab/user-settings/@jupyterlab"
    for plugin, values in {
        "notebook-extension/tracker": {"windowingMode": "none"},  # keeps every cell in the page
        "apputils-extension/notification": {"fetchNews": "false"},
    }.items():
        file = settings / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values), encoding="utf-8")
    command = [sys.executable, "-m", "sludgekit", "lab", tmp_path / "work", *options]
    with subprocess.Popen(command, env=os.environ | private) as process:
        try:
            deadline = time.monotonic() + PATIENCE
            # The server writes its JSON file first, and then the page that opens it.
            while not list(tmp_path.glob("RUNTIME/jpserver-*-open.html")):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.2)
            (report,) = tmp_path.glob("RUNTIME/jpserver-*.json")
            yield json.loads(report.read_text(encoding="utf-8"))
        finally:
            process.terminate()


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(PATIENCE * 1000)
        expect.set_options(timeout=PATIENCE * 1000)
        yield page
        browser.close()


def test_run_a_chapter_move_a_slider_and_check_an_exercise(server, page, tmp_path):
    page.goto(f"{server['url']}?token={server['token']}")
    expect(page.get_by_role("heading", name="Start here")).to_be_visible()

    page.goto(f"{server['url']}lab/tree/{CHAPTER}?reset")
    notebook = page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")
    expect(notebook.get_by_role("heading", name="4. Clarifier flux")).to_be_visible()
    expect(notebook.locator(".jp-RenderedImage img").first).to_be_visible()
    expect(notebook).not_to_contain_text("model not found")
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")

    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    explorer = notebook.locator(".widget-vbox", has_text="Feed flow")
    expect(explorer).to_contain_text("Underloaded")
    expect(notebook.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)

    before = explorer.locator("img").screenshot()
    slider = explorer.locator(".noUi-base").first
    slider.click(position={"x": 0.95 * slider.bounding_box()["width"], "y": 2})
    expect(explorer).to_contain_text("no return flow can help")
    assert explorer.locator("img").screenshot() != before
    page.screenshot(path=tmp_path / "slider.png")
    explorer.get_by_role("button", name="Reset").click()
    expect(explorer).to_contain_text("Underloaded")

    cell = notebook.locator(".jp-CodeCell", has_text="exercises.check(2")
    for working, reply in {
        "18000 * 3.2 / 700 / 24": "the return flow is left out",
        "1.6 * 18000 * 3.2 / 700 / 24": "Right",
    }.items():
        cell.locator(".cm-content").fill(f"exercises.check(2, {working})")
        page.keyboard.press("Shift+Enter")
        expect(cell.locator(".jp-OutputArea")).to_contain_text(reply)
