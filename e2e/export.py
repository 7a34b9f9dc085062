"""Exports a notebook through JupyterLab's menu and dialog, and checks the sanitised page."""

import base64
import re
from pathlib import Path
from xml.etree import ElementTree

from bs4 import BeautifulSoup
from harness import Notebook, Tab
from playwright.sync_api import expect


def export_from_menu(notebook: Notebook, page: Path, sanitize: bool = True) -> Path:
    """Chooses File > Save and Export Notebook As > HTML, and keeps the download."""
    lab = notebook.page
    lab.locator(".lm-MenuBar-itemLabel", has_text="File").click()
    lab.locator(".lm-Menu-itemLabel", has_text="Save and Export Notebook As").click()
    lab.locator(".lm-Menu-itemLabel").get_by_text("HTML", exact=True).click()
    box = lab.locator(".jp-Dialog").get_by_role("checkbox")
    expect(box).to_be_checked()
    box.set_checked(sanitize)
    with lab.expect_download() as started:
        lab.locator(".jp-Dialog button.jp-mod-accept").click()
    started.value.save_as(page)
    return page


def pictures(page: Path) -> list[ElementTree.Element]:
    images = BeautifulSoup(page.read_text(), "html.parser").select("img.tblab-picture")
    return [ElementTree.fromstring(base64.b64decode(i["src"].split(",")[1])) for i in images]


def words(picture: ElementTree.Element) -> list[str]:
    return [node.text or "" for node in picture.iterfind(".//{*}text")]


def check_sanitised(tab: Tab, path: Path, expected_charts: int) -> None:
    """Checks that the page runs and loads nothing, and shows its charts and formulas."""
    page = tab.page
    page.goto(path.as_uri())
    assert page.locator("script, iframe, object, embed, form, .tblab-chart").count() == 0
    handlers = "all => all.flatMap(e => e.getAttributeNames()).filter(name => /^on/.test(name))"
    assert page.locator("*").evaluate_all(handlers) == []
    assert page.locator(".tblab-failure").all_text_contents() == []

    widths = page.locator("img.tblab-picture").evaluate_all(
        "images => images.map(image => Math.min(image.naturalWidth, image.clientWidth))"
    )
    assert len(widths) == expected_charts
    assert all(width > 250 for width in widths), widths

    shown = page.evaluate(
        """() => {
          const text = document.body.cloneNode(true);
          text.querySelectorAll("code, pre, math, .mathjax_ignore").forEach(p => p.remove());
          return text.textContent;
        }"""
    )
    assert re.findall(r"\$[^$\s][^$]*\$|\\begin\{\w+|\.tblab|</(?:p|h\d|div)>", shown) == []
    assert {url for url in tab.requests if not url.startswith("data:")} == {path.as_uri()}
    assert tab.problems == []


def save_page_screenshots(tab: Tab, folder: Path, stem: str) -> None:
    tab.page.set_viewport_size({"width": 1150, "height": 1900})
    height = tab.page.evaluate("document.documentElement.scrollHeight")
    for number, top in enumerate(range(0, height, 1850), 1):
        tab.page.evaluate("top => scrollTo(0, top)", top)
        tab.page.screenshot(path=folder / f"{stem}-{number:02}.png")
