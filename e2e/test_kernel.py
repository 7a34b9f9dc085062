"""The server must not take a waiting kernel for busy: a page that connects then loses messages."""

import os
import re
import signal

import pytest
from harness import Lab, Notebook, write_notebook
from playwright.sync_api import expect
from sockets import parent, private_sockets


def open_notebook(lab: Lab, tab, request, *sources: str) -> Notebook:
    path = write_notebook(lab.folder / f"{request.node.name}.ipynb", *sources)
    return Notebook(tab, lab, path.name)


def kernel(notebook: Notebook) -> dict:
    """Returns the server's record of the notebook's kernel."""
    (session,) = [each for each in notebook.lab.api("sessions") if each["path"] == notebook.name]
    return session["kernel"]


def test_connecting_is_not_work(lab, tab, request):
    notebook = open_notebook(lab, tab, request, "")
    before = kernel(notebook)
    notebook.reload()
    after = kernel(notebook)
    assert (after["id"], after["last_activity"]) == (before["id"], before["last_activity"])


@pytest.mark.parametrize("ending", ["restart", "crash"])
def test_kernel_ended_in_mid_cell_comes_back_idle(lab, tab, request, tmp_path, ending):
    # The first run prints GoNB's process ID, and lasts as long as GoNB.
    linger = "while kill -0 $PPID; do sleep 1; done"
    cell = f"!if mkdir {tmp_path}/ran 2>/dev/null; then echo $PPID; {linger}; else echo again; fi"
    notebook = open_notebook(lab, tab, request, cell)
    output = tab.page.locator(".jp-RenderedText")
    notebook.start_all()
    expect(output).to_have_text(re.compile(r"^\d+\s*$"))
    process = parent(output.inner_text().strip())
    sockets = private_sockets(process)
    if ending == "restart":
        notebook.menu("Kernel", "kernelmenu:restart")
    else:
        os.kill(process, signal.SIGKILL)
    tab.page.locator(".jp-Dialog .jp-mod-accept").click()

    notebook.wait_until_ready()
    assert kernel(notebook)["execution_state"] == "idle"
    (ran,) = notebook.run_all()
    assert "".join(ran["outputs"][0]["text"]) == "again\n"
    lab.stop_kernels()
    assert not sockets.exists()
