"""JupyterLab and Notebook 7 as pip installs them, with none of tblab's settings."""

import fcntl
import hashlib
import os
import re
import secrets
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from harness import OFFLINE, Lab, Notebook, Tab, serving, tblab_home
from playwright.sync_api import expect
from ports import reserve_port

PINS = Path(__file__).with_name("pins") / "plain.txt"


def install_jupyter() -> Path:
    """Returns the folder of its programs, which is kept in tblab's cache."""
    folder = tblab_home() / f"plain-{hashlib.sha256(PINS.read_bytes()).hexdigest()[:12]}"
    python, stamp = folder / "bin" / "python", folder / ".complete"
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (stamp.exists() and python.exists()):
            subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
            install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "-r", PINS]
            subprocess.run(install, check=True)
            stamp.touch()
    return python.parent


def user_settings(home: Path) -> dict[str, str]:
    """The environment of a user whose Jupyter keeps its files under home."""
    folders = {f"JUPYTER_{kind}_DIR": str(home / kind.lower()) for kind in ("DATA", "CONFIG")}
    return os.environ | OFFLINE | folders


@contextmanager
def start_jupyter(program: str, home: Path, folder: Path) -> Iterator[Lab]:
    """Starts jupyter-lab or jupyter-notebook under a URL prefix, as an institution might."""
    port, token = reserve_port(), secrets.token_hex()
    lab = Lab(f"http://127.0.0.1:{port}/campus/", token, folder)
    command = [
        install_jupyter() / program,
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--ServerApp.base_url=/campus/",
        # Only what would use the network, or search the machine, is turned off.
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LanguageServerManager.autodetect=False",
    ]
    env = user_settings(home) | {"JUPYTER_TOKEN": token}
    with serving(command, lab.url + "api", cwd=folder, env=env):
        yield lab


class PlainNotebook(Notebook):
    """A notebook under "lab/tree" or "notebooks". Only the first of these has a status bar."""

    def __init__(self, tab: Tab, lab: Lab, name: str, view: str):
        self.tab, self.page, self.lab, self.name = tab, tab.page, lab, name
        self.path = lab.folder / name
        self.page.goto(f"{lab.url}{view}/{quote(name)}?token={lab.token}")
        self.wait_until_ready()

    def wait_until_ready(self) -> None:
        expect(self.cells.first).to_be_attached()
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)
        expect(self.page.locator(".jp-Toolbar-kernelName")).to_have_text("Go (tblab)")
        indicator = self.page.locator(".jp-Notebook-ExecutionIndicator")
        # GoNB announces no state before its first cell.
        expect(indicator).to_have_attribute("data-status", re.compile("idle|unknown"))
