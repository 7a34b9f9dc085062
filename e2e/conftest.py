"""Fixtures of the end-to-end tests: the built command, a browser and a running lab."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import OFFLINE, REPOSITORY, Lab, Tab, find_chromium, launch_browser, start_lab
from playwright.sync_api import Browser, sync_playwright
from release import COMMITS, Release, build, has_history


def pytest_addoption(parser):
    parser.addoption(
        "--notebook",
        action="append",
        type=Path,
        help="test this notebook instead of all under notebooks/ (write --notebook=PATH)",
    )
    parser.addoption("--screenshots", type=Path, help="save each whole notebook here as PNGs")
    parser.addoption("--dark", action="store_true", help="use JupyterLab's dark theme")


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.stats.get("passed", []):
        for name, value in report.user_properties:
            terminalreporter.write_line(f"{name}: {value}")


@pytest.fixture(scope="session", autouse=True)
def private_state(tmp_path_factory) -> None:
    """Keeps the tests' JupyterLab preferences and trust apart from the developer's."""
    os.environ["TBLAB_STATE"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session", autouse=True)
def exact_ports() -> None:
    """A lab that finds its port taken must fail, not move to one where no test looks for it."""
    os.environ["JUPYTER_PORT_RETRIES"] = "0"


@pytest.fixture(scope="session")
def command(tmp_path_factory) -> Path:
    """The command, built from this checkout."""
    return build(REPOSITORY, "./cmd/tblab", tmp_path_factory.mktemp("bin") / "tblab")


@pytest.fixture(scope="session")
def tblab(command) -> Path:
    """The command, with its set-up done."""
    subprocess.run([command, "lab", "--setup-only"], cwd=REPOSITORY, check=True)
    return command


@pytest.fixture(scope="session")
def releases() -> list[Release]:
    if not has_history():
        pytest.skip("this copy of the source has no history with the released commits")
    return [Release(commit) for commit in COMMITS]


@pytest.fixture(scope="session")
def latest(releases) -> Release:
    return releases[0]


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    chromium = find_chromium()
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("no Chromium or Chrome was found; install one, or set TBLAB_CHROMIUM")
    with sync_playwright() as playwright:
        yield launch_browser(playwright, chromium)


@pytest.fixture
def tab(browser) -> Iterator[Tab]:
    with Tab(browser) as opened:
        yield opened


@pytest.fixture(scope="session")
def shared_lab(tblab, tmp_path_factory, pytestconfig) -> Iterator[Lab]:
    """`tblab lab` on this checkout's library, serving a copy of its notebooks."""
    folder = tmp_path_factory.mktemp("lab")
    if pytestconfig.getoption("dark"):
        settings = Path(os.environ["TBLAB_STATE"], "config/lab/user-settings")
        theme = settings / "@jupyterlab/apputils-extension/themes.jupyterlab-settings"
        theme.parent.mkdir(parents=True)
        theme.write_text('{"theme": "JupyterLab Dark"}')
    with start_lab(tblab, folder, cwd=REPOSITORY, **OFFLINE) as running:
        yield running


@pytest.fixture
def lab(shared_lab) -> Iterator[Lab]:
    """The shared lab, whose kernels end with the test."""
    yield shared_lab
    shared_lab.stop_kernels()
