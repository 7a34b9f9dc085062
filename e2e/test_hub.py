"""Two users on one JupyterHub."""

import subprocess
from contextlib import ExitStack

from checks import check_page, count_charts, has_math_font
from harness import DRAW_LINE, IMPORT_CHARTS, TOUR, Notebook, Tab, wait_until, write_notebook
from hub import USERS, start_hub
from playwright.sync_api import expect

# The second user's server has a hub's usual settings, and the first has none.
USUAL = {
    "notebook_dir": "~/work/{username}",
    "args": ["--debug", "--ContentsManager.untitled_directory", "Week", "--ip=127.0.0.1"],
}
ROOTS = {"student1": "tblab-course", "student2": "work/student2"}


def test_two_users_draw_charts_under_their_own_prefixes(tblab, browser, tmp_path):
    with start_hub(tblab, tmp_path, "/class/", student2=USUAL) as hub, ExitStack() as tabs:
        notebooks = {}
        for user in USERS:
            tab = tabs.enter_context(Tab(browser))
            lab = hub.log_in(tab, user, ROOTS[user])
            listing = tab.page.locator(".jp-DirListing-content")
            if user == "student2":
                tab.page.click('[data-command="filebrowser:create-new-directory"]')
                wait_until((lab.folder / "Week").is_dir, "a folder named by Spawner.args")
                expect(listing).to_contain_text("tblab-course")
                assert (lab.folder / "tblab-course" / TOUR.name).exists()
            else:
                expect(listing).to_contain_text(TOUR.name)
            tab.page.wait_for_load_state("networkidle")
            greet = '%%\nfmt.Print("I am ", os.Getenv("JUPYTERHUB_USER"))'
            draw = DRAW_LINE + '\ncharts.Show(charts.Math("x^2"))'
            write_notebook(lab.folder / "mine.ipynb", IMPORT_CHARTS, draw, greet)
            notebooks[user] = Notebook(tab, lab, "mine.ipynb")

        for user, notebook in notebooks.items():
            assert count_charts(notebook.run_all()) == 1
            check_page(notebook.tab, 1)
            assert has_math_font(notebook.page)
            expect(notebook.page.locator(".jp-RenderedText")).to_have_text(f"I am {user}")
            (echarts,) = [address for address in notebook.tab.requests if "echarts" in address]
            assert echarts.startswith(f"{hub.url}user/{user}/kernelspecs/")

    processes = subprocess.check_output(["ps", "-Awwo", "args"], text=True)
    assert str(tmp_path) not in processes, "stopping the hub must stop the users' kernels"
