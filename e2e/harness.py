"""Drives real JupyterLab, and exported pages, in headless Chromium without a network."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

from playwright.sync_api import Browser, Locator, Playwright, expect
from ports import reserve_port

REPOSITORY = Path(__file__).resolve().parent.parent
PATIENCE = 120  # seconds; generous, because it only bounds a failure
RUN_PATIENCE = 900

# With these, any attempt by Go, pip or npm to reach a registry fails.
OFFLINE = {"GOPROXY": "off", "PIP_NO_INDEX": "1", "npm_config_offline": "true"}

# GoNB replaces the sliders' socket when a busy browser misses its half-second heartbeat, and
# logs this recovery as an error. The slider tests show whether the socket works.
GONB_RECONNECTED = "gonb_comm already running: we assume this is after a kernel restart"

NOTEBOOKS = REPOSITORY / "notebooks"
TOUR = NOTEBOOKS / "00-start-here.ipynb"

IMPORT_CHARTS = 'import "github.com/tblab-go/tblab/charts"'
DRAW_LINE = """%%
charts.Show(charts.Chart{Series: []charts.Series{{X: []float64{0, 1}, Y: []float64{2, 3}}}})"""

expect.set_options(timeout=PATIENCE * 1000)


def shipped_notebooks(root: Path) -> list[Path]:
    """The project's notebooks, without the assignments and without a user's own.

    They are those that git tracks or, in a copy without git, that the manual or the tour names.
    """
    folder = root / "notebooks"
    paths = [path for path in folder.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    paths = sorted(path for path in paths if not path.is_relative_to(folder / "assignments"))
    if (root / ".git").exists():
        listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=folder, text=True)
        tracked = {folder / name for name in listing.split("\0")}
        return [path for path in paths if path in tracked]
    pages = [root / "README.md", *root.glob("docs/*.md"), folder / TOUR.name]
    named = re.findall(r"[\w-]+\.ipynb", "".join(page.read_text() for page in pages))
    return [path for path in paths if path.name in named]


SHIPPED = shipped_notebooks(REPOSITORY)


def tblab_home() -> Path:
    """The cache into which tblab installs."""
    cache = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    cache = Path(os.environ.get("XDG_CACHE_HOME", cache))
    return Path(os.environ.get("TBLAB_HOME") or cache / "tblab").resolve()


def find_chromium() -> str | None:
    if chosen := os.environ.get("TBLAB_CHROMIUM"):
        return shutil.which(chosen)
    mac = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
    names = ["chromium", "chromium-browser", "google-chrome", mac]
    return next(filter(None, map(shutil.which, names)), None)


def launch_browser(playwright: Playwright, chromium: str) -> Browser:
    # No name resolves, so even a request that Tab cannot see stays on this machine.
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(
        executable_path=chromium,
        args=[offline, "--no-proxy-server", "--disable-gpu", "--disable-quic"],
    )


def fetch(url: str, token: str = "", method: str = "GET") -> bytes:
    headers = {"Authorization": f"token {token}"} if token else {}
    request = urllib.request.Request(url, headers=headers, method=method)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(request, timeout=PATIENCE) as response:
        return response.read()


def wait_until(condition: Callable[[], object], what: str, seconds: float = PATIENCE) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)


@contextmanager
def serving(command: list, probe: str, **options) -> Iterator[subprocess.Popen]:
    """Runs a server for the length of the block, which starts once the probe URL answers."""
    with tempfile.TemporaryFile("a+") as log:
        server = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options
        )

        def answers() -> bool:
            assert server.poll() is None, f"{command} exited"
            try:
                fetch(probe)
            except OSError:
                return False
            return True

        try:
            wait_until(answers, probe, RUN_PATIENCE)
            yield server
        except BaseException:
            log.seek(0)
            print("".join(log.readlines()[-40:]))
            raise
        finally:
            server.terminate()
            try:
                server.wait(PATIENCE)
            finally:
                server.kill()


@dataclass
class Lab:
    """A running Jupyter server."""

    url: str  # the base URL, ending in a slash
    token: str
    folder: Path

    def api(self, path: str, method: str = "GET"):
        return json.loads(fetch(f"{self.url}api/{path}", self.token, method) or "null")

    def stop_kernels(self) -> None:
        for session in self.api("sessions"):
            self.api(f"sessions/{session['id']}", "DELETE")


@contextmanager
def start_lab(tblab: Path, folder: Path, cwd: Path, **env: str) -> Iterator[Lab]:
    port, token = reserve_port(), secrets.token_hex()
    lab = Lab(f"http://127.0.0.1:{port}/", token, folder)
    command = [tblab, "lab", "--no-browser", f"--port={port}", folder]
    with serving(
        command, lab.url + "api", cwd=cwd, env=os.environ | env | {"JUPYTER_TOKEN": token}
    ):
        yield lab


def write_notebook(path: Path, *sources: str, markdown: str = "") -> Path:
    """Writes a Go notebook of code cells, after one Markdown cell if that is given.

    It names the kernel as the first release did, so every test also shows that such a one opens.
    """
    cells = [{"cell_type": "markdown", "source": markdown}] if markdown else []
    for source in sources:
        cells.append(
            {"cell_type": "code", "source": source, "outputs": [], "execution_count": None}
        )
    notebook = {
        "nbformat": 4,
        "nbformat_minor": 5,
        "metadata": {"kernelspec": {"name": "gonb", "display_name": "Go", "language": "go"}},
        "cells": [cell | {"id": f"cell-{i}", "metadata": {}} for i, cell in enumerate(cells)],
    }
    path.write_text(json.dumps(notebook))
    return path


class Tab:
    """A browser tab that collects, in `problems`, its errors and any use of the network."""

    def __init__(self, browser: Browser):
        self.context = browser.new_context(viewport={"width": 1400, "height": 1000})
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        self.problems: list[str] = []
        self.requests: list[str] = []
        self.context.on("request", self._requested)
        self.page.on("websocket", self._requested)
        self.page.on("pageerror", lambda error: self.problems.append(f"uncaught: {error.stack}"))
        self.page.on("console", self._logged)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()

    def _requested(self, request) -> None:
        self.requests.append(request.url)
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != "127.0.0.1":
            self.problems.append(f"blocked request: {request.url}")

    def _logged(self, message) -> None:
        if message.type == "error" and not message.text.startswith(GONB_RECONNECTED):
            self.problems.append(f"console: {message.text} ({message.location['url']})")


class Notebook:
    """A notebook open in JupyterLab, worked through its menus as a user would."""

    def __init__(self, tab: Tab, lab: Lab, name: str):
        self.tab, self.page, self.lab, self.name = tab, tab.page, lab, name
        self.path = lab.folder / name
        workspace = f"lab/workspaces/{secrets.token_hex(4)}"  # so no other notebook is restored
        query = f"?token={lab.token}" if lab.token else ""
        self.page.goto(f"{lab.url}{workspace}/tree/{quote(name)}{query}")
        self.wait_until_ready()

    def wait_until_ready(self) -> None:
        expect(self.page.locator(".jp-Notebook .jp-Cell").first).to_be_attached()
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)
        expect(self.page.locator("#jp-main-statusbar")).to_contain_text("| Idle")

    @property
    def cells(self) -> Locator:
        return self.page.locator(".jp-Notebook .jp-Cell")

    def menu(self, title: str, command: str) -> None:
        self.page.locator(".lm-MenuBar-itemLabel", has_text=re.compile(f"^{title}$")).click()
        self.page.locator(f'.lm-Menu-item[data-command="{command}"]').click()

    def choose(self, title: str, *labels: str) -> None:
        """Follows a path by its labels, such as "File", "Save and Export Notebook As", "HTML"."""
        self.page.locator(".lm-MenuBar-itemLabel", has_text=re.compile(f"^{title}$")).click()
        for depth, label in enumerate(labels):
            items = self.page.locator(".lm-Menu").nth(depth).locator(".lm-Menu-itemLabel")
            items.filter(has_text=re.compile(f"^{re.escape(label)}…?$")).click()

    def upload(self, *files: Path) -> None:
        """Uploads files with the file browser's button, and comes back to the notebook."""
        with self.page.expect_file_chooser() as chooser:
            self.page.locator('#filebrowser [data-jp-item-name="uploader"]').click()
        chooser.value.set_files(files)
        # JupyterLab opens a single file of a kind that it knows, and otherwise gives a notice.
        tabs = self.page.locator("#jp-main-dock-panel .lm-TabBar-tabLabel")
        opened = tabs.filter(has_text=re.compile(f"^{re.escape(files[0].name)}$"))
        notice = self.page.locator(".Toastify__toast", has_text="Upload")
        if len(files) == 1 and files[0].suffix == ".csv":
            # Its viewer takes the focus once it has loaded, and an earlier notice may still show.
            expect(self.page.locator(".jp-CSVViewer-grid:visible canvas").first).to_be_attached()
        expect(opened.or_(notice).first).to_be_visible()
        tabs.filter(has_text=re.compile(f"^{re.escape(self.path.name)}$")).click()
        self.wait_until_ready()

    def edit(self, index: int, source: str) -> None:
        """Types over a cell's text. The index counts all cells from 0."""
        self.cells.nth(index).locator(".cm-content").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(source)

    def start_cell(self, index: int) -> Locator:
        """Runs one cell from the Run menu without waiting for it, and returns its outputs."""
        self.cells.nth(index).locator(".jp-InputPrompt").click()
        self.menu("Run", "notebook:run-cell")
        return self.cells.nth(index).locator(".jp-OutputArea")

    def run_cell(self, index: int) -> str:
        """Runs one cell to its end, whether or not it fails, and returns the text it shows."""
        prompt = self.cells.nth(index).locator(".jp-InputPrompt")
        output = self.start_cell(index)
        expect(prompt).to_have_text(re.compile(r"\d"))
        self.wait_until_ready()
        return output.inner_text()

    def stop(self) -> None:
        """Presses the toolbar's Stop button."""
        self.page.locator('.jp-NotebookPanel-toolbar [data-jp-item-name="interrupt"]').click()

    def restart(self) -> None:
        self.choose("Kernel", "Restart Kernel")
        with self.page.expect_response(lambda response: "/restart" in response.url):
            self.page.locator(".jp-Dialog .jp-mod-accept").click()
        self.wait_until_ready()

    def start_all(self) -> None:
        """Chooses Run All Cells, and does not wait for them."""
        self.menu("Run", "runmenu:run-all")

    def wait_until_run(self) -> None:
        """Waits for every cell to finish, stopping any cell that waits on sliders."""
        deadline = time.monotonic() + RUN_PATIENCE
        prompts = self.page.locator(".jp-CodeCell .jp-InputPrompt")
        expect(prompts.filter(has_text=re.compile(r"[*\d]")).first).to_be_attached()
        running = self.cells.filter(has=self.page.locator(".jp-InputPrompt", has_text="*"))
        while running.count():
            assert time.monotonic() < deadline, f"still running:\n{running.first.inner_text()}"
            done = running.first.locator("button.tblab-done:enabled")
            if done.count():
                expect(running.first.locator('[data-state="drawn"]').first).to_be_attached()
                done.first.click()
            self.page.wait_for_timeout(500)
        # A cell's reply can overtake its outputs; the kernel's state cannot.
        self.wait_until_ready()

    def run_all(self) -> list[dict]:
        """Runs and saves the notebook, checks that every cell succeeded, and returns the cells."""
        self.start_all()
        self.wait_until_run()
        cells = [cell for cell in self.save() if cell["cell_type"] == "code" and cell["source"]]
        for cell in cells:
            source = "".join(cell["source"])
            for output in cell["outputs"]:
                failed = output["output_type"] == "error" or output.get("name") == "stderr"
                assert not failed, f"{source}\n{''.join(output.get('text') or output['traceback'])}"
            assert cell["execution_count"], f"never ran:\n{source}"
        return cells

    def save(self) -> list[dict]:
        with self.page.expect_response(
            lambda response: response.request.method == "PUT" and "/api/contents/" in response.url
        ):
            self.menu("File", "docmanager:save")
        return json.loads(self.path.read_text())["cells"]

    def reload(self) -> None:
        self.page.wait_for_load_state("networkidle")
        self.page.reload()
        self.wait_until_ready()

    def export(self, page: Path) -> Path:
        """Writes what File > Save and Export Notebook As > HTML downloads."""
        url = f"{self.lab.url}nbconvert/html/{quote(self.name)}?download=true"
        page.write_bytes(fetch(url, self.lab.token))
        return page
