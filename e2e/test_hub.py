"""Two users on one JupyterHub."""

import subprocess
from contextlib import ExitStack

from checks import check_page, count_charts
from harness import DRAW_LINE, IMPORT_CHARTS, Notebook, Tab, write_notebook
from hub import USERS, start_hub
from playwright.sync_api import expect


def test_two_users_draw_charts_under_their_own_prefixes(tblab, browser, tmp_path):
    with start_hub(tblab, tmp_path, "/class/") as hub, ExitStack() as tabs:
        notebooks = {}
        for user in USERS:
            tab = tabs.enter_context(Tab(browser))
            lab = hub.log_in(tab, user)
            assert (lab.folder / "README.md").exists()
            greet = '%%\nfmt.Print("I am ", os.Getenv("JUPYTERHUB_USER"))'
            write_notebook(lab.folder / "mine.ipynb", IMPORT_CHARTS, DRAW_LINE, greet)
            notebooks[user] = Notebook(tab, lab, "mine.ipynb")

        for user, notebook in notebooks.items():
            assert count_charts(notebook.run_all()) == 1
            check_page(notebook.tab, 1)
            expect(notebook.page.locator(".jp-RenderedText")).to_have_text(f"I am {user}")
            (echarts,) = [address for address in notebook.tab.requests if "echarts" in address]
            assert echarts.startswith(f"{hub.url}user/{user}/static/")

    processes = subprocess.check_output(["ps", "-Awwo", "args"], text=True)
    assert str(tmp_path) not in processes, "stopping the hub must stop the users' kernels"
