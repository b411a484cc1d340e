"""Write docs/report.png: the top of the report of the README's study, as Chromium shows it."""

import re
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import studypower

ROOT = Path(__file__).parents[2]
OFFLINE = ["background-networking", "component-update", "sync", "quic"]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        study = Path(folder, "trial.yaml")
        text = re.search(r"(?s)```yaml\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))[1]
        study.write_text(text, "utf-8")
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=[f"--disable-{x}" for x in OFFLINE]
        )
        page = browser.new_page(viewport={"width": 820, "height": 800}, device_scale_factor=1.5)
        page.set_content(studypower.run(study).to_html())
        bottom = page.locator("#statement").evaluate("e => e.getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 24, "width": 820, "height": bottom}
        page.screenshot(path=ROOT / "docs/report.png", clip=clip)
