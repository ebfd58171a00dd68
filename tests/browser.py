"""Loads reports in Chromium, and fails on an error, an outside request or an overflow.

    python3 tests/browser.py out/*/report.html out/index.html

Needs the playwright package, and chromium on PATH.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

# Whatever sticks out of the page, or has to be scrolled sideways.
OVERFLOWING = """() => [...document.querySelectorAll('html, .table, .plot text:not(.note)')].filter(node => {
    const box = node.getBoundingClientRect();
    return node instanceof SVGElement ? box.left < 0 || box.right > innerWidth : node.scrollWidth > node.clientWidth + 1;
}).map(node => node.tagName + ': ' + node.textContent.slice(0, 60))"""


def faults(browser, path, width):
    found = []
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.on("console", lambda message: found.append(f"console: {message.text}"))
    page.on("pageerror", lambda error: found.append(f"error: {error}"))
    page.on("request", lambda request: request.url == path.as_uri() or found.append(f"request: {request.url}"))
    page.goto(path.as_uri())
    found += [f"overflow: {node}" for node in page.evaluate(OVERFLOWING)]
    if not page.inner_text("h1"):
        found.append("no title")
    if path.stat().st_size >= 2_000_000:
        found.append("2 MB or more")
    page.close()
    return found


def main():
    paths = [Path(argument).resolve() for argument in sys.argv[1:]]
    failed = not paths
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for path in paths:
            for width in (360, 1280):
                found = faults(browser, path, width)
                print(f"test {path.parent.name}/{path.name} at {width} px ... {'FAILED' if found else 'ok'}", *found)
                failed |= bool(found)
    sys.exit(failed)


if __name__ == "__main__":
    main()
