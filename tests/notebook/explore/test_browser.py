"""explore.ipynb in a real JupyterLab, driven by a real headless Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# Generous, for a busy machine. Nothing waits longer than it must.
PATIENCE = 240

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed; .ci/run installs it")


@pytest.fixture
def address(fresh, tmp_path):
    """Start JupyterLab on a free port of loopback, and give the notebook's address with the token."""
    token, runtime, log = secrets.token_hex(24), tmp_path / "runtime", tmp_path / "lab.log"
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    environment |= {"JUPYTER_RUNTIME_DIR": str(runtime), "JUPYTER_TOKEN": token}
    options = [
        "--ip=127.0.0.1",
        "--port=0",
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with (
        log.open("w") as output,
        subprocess.Popen(command, cwd=fresh, env=environment, stdout=output, stderr=output) as server,
    ):
        try:
            deadline = time.monotonic() + PATIENCE
            while "is running at" not in log.read_text():
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            port = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/doc/tree/notebooks/explore.ipynb?token={token}"
        finally:
            server.terminate()


def test_moving_a_control_changes_the_result(address, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=1000 * PATIENCE)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, timeout=1000 * PATIENCE)
        page = browser.new_page(viewport={"width": 1500, "height": 1300})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(address)
        # Cells that are run before the kernel has connected are skipped.
        page.wait_for_function(
            """() => {
                const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
                return kernel?.connectionStatus === "connected" && kernel.status === "idle";
            }"""
        )
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()

        result, pictures = page.locator(".widget-html strong"), page.locator("img.widget-image:visible")
        errors = page.locator("[data-mime-type$='stderr']").filter(has_not_text="Reading small")
        playwright.expect(result.or_(errors).first).to_contain_text("Held out")
        playwright.expect(pictures).to_have_count(3)
        before = result.inner_text()
        sources = [picture.get_attribute("src") for picture in pictures.all()]

        page.get_by_label("Window", exact=True).select_option("50 ms")
        playwright.expect(result).not_to_have_text(before)
        playwright.expect(result).to_contain_text("Held out, linear SVM gets")
        for picture, source in zip(pictures.all(), sources, strict=True):
            playwright.expect(picture).not_to_have_attribute("src", source)
        page.screenshot(path=tmp_path / "explore.png")

        page.get_by_role("button", name="Print params.yaml block").click()
        playwright.expect(page.locator(".widget-html pre")).to_contain_text("window: 50 ms")
        browser.close()
