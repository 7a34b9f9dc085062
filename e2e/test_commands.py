"""`tblab lab` and `tblab run`, and what they assume of GoNB."""

import os
import signal
import subprocess
import urllib.error
from pathlib import Path

import pytest
from checks import check_exported, check_page, count_charts
from harness import (
    DRAW_LINE,
    IMPORT_CHARTS,
    OFFLINE,
    PATIENCE,
    Notebook,
    fetch,
    serving,
    wait_until,
    write_notebook,
)
from playwright.sync_api import expect
from ports import reserve_port
from sockets import kernel_of, private_sockets

GALLERY = """%%
x, y := []float64{1, 2, 3}, []float64{4, 9, 5}
charts.Show(
	charts.Chart{Series: []charts.Series{{Name: "</script>", X: x, Y: y, Style: charts.Points}}},
	charts.BarChart{Categories: []string{"a", "b", "c"}, Bars: []charts.Bars{{Values: y}}},
	charts.HeatMap{XValues: x, YValues: x, Z: [][]float64{x, y, x}},
	charts.Slide("k", x, func(k float64) charts.View {
		return charts.Chart{Series: []charts.Series{{X: x, Y: []float64{k, 0, k}}}}
	}),
)"""

# Tells the test its process ID, and never ends.
FOREVER = """%%
os.WriteFile("pid.partial", []byte(strconv.Itoa(os.Getpid())), 0o644)
os.Rename("pid.partial", "pid")
for { time.Sleep(time.Second) }"""


def run(tblab: Path, *args, cwd: Path, **env: str) -> subprocess.CompletedProcess:
    environment = os.environ | OFFLINE | env
    return subprocess.run([tblab, *args], cwd=cwd, env=environment, capture_output=True, text=True)


def alive(pid_file: Path) -> bool:
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid_file.read_text()], capture_output=True)
    return state.stdout.strip()[:1] not in (b"", b"Z")


def test_run_exports_page_that_works_offline(tblab, tab, tmp_path):
    markdown = r"Inline $R_0 = \frac{\beta}{\mu}$, and $$\boldsymbol{x} \in \mathbb{R}^n$$"
    path = tmp_path / "it's {a} <b>.ipynb"
    write_notebook(path, IMPORT_CHARTS, DRAW_LINE, GALLERY, markdown=markdown)
    before = path.read_bytes()
    result = run(tblab, "run", "--html", "pages", path, cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert path.read_bytes() == before
    check_exported(tab, tmp_path / "pages" / f"{path.stem}.html", 5)
    expect(tab.page.locator(".jp-RenderedMarkdown mjx-container > svg")).to_have_count(2)


def test_run_names_each_failure_and_carries_on(tblab, tmp_path):
    failures = {
        "compile": ("%%\nprintln(missing)", "missing is not defined"),
        "panic": ('%%\npanic("boom")', "boom"),
        "slip": (
            'import "github.com/tblab-go/tblab/tbmodels"\n%%\ntbmodels.Must(0, io.EOF)',
            "EOF  line 3:  tbmodels.Must(0, io.EOF)",
        ),
        "exit": ("%%\nos.Exit(3)", "exit status 3"),
    }
    for name, (source, _) in failures.items():
        write_notebook(tmp_path / f"{name}.ipynb", source, markdown="Text")
    (tmp_path / "broken.ipynb").write_text("{")
    headless = '%%\nif os.Getenv("TBLAB_HEADLESS") == "" { panic(1) }'
    write_notebook(tmp_path / "good.ipynb", headless, markdown="[a](./good.ipynb) [b](other.ipynb)")
    names = [f"{name}.ipynb" for name in [*failures, "broken", "good"]]
    result = run(tblab, "run", "--html", "pages", *names, cwd=tmp_path)

    assert result.returncode == 1
    *reports, broken = result.stderr.split("FAIL  ")[1:]
    for report, (name, (_, cause)) in zip(reports, failures.items(), strict=True):
        assert report.startswith(f"{name}.ipynb: cell 2 failed")
        assert cause in "".join(line for line in report.splitlines() if "  | " not in line)
    assert broken.startswith("broken.ipynb: not a valid notebook")
    assert os.listdir(tmp_path / "pages") == ["good.html"]
    page = (tmp_path / "pages" / "good.html").read_text()
    assert '<a href="good.html">a</a> <a href="other.ipynb">b</a>' in page


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["run"], "name a notebook"),
        (["run", "absent.ipynb"], "absent.ipynb: no such file"),
        (["run", "."], "is not a notebook file"),
        (["run", "--html", "out", "a.ipynb", "./a.ipynb"], "both be written to a.html"),
        (["lab", "a.ipynb"], "not a directory"),
        (["lab", "--port", "70000"], "--port must be"),
        (["lab", "--hub"], "JupyterHub starts"),
    ],
)
def test_mistakes_are_named(tblab, tmp_path, args, message):
    write_notebook(tmp_path / "a.ipynb")
    result = run(tblab, *args, cwd=tmp_path, JUPYTERHUB_SERVICE_URL="")
    assert result.returncode != 0
    assert message in result.stderr


def test_run_times_out(tblab, tmp_path):
    write_notebook(tmp_path / "a.ipynb", FOREVER)
    result = run(tblab, "run", "--timeout=2s", "a.ipynb", cwd=tmp_path)
    assert result.returncode == 1
    assert "cell 1 was still running after 2 s" in result.stderr


def test_interrupting_run_ends_the_cell(tblab, tmp_path):
    write_notebook(tmp_path / "a.ipynb", FOREVER)
    command = [tblab, "run", "a.ipynb", "a.ipynb"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until((tmp_path / "pid").exists, "the cell to start")
            assert alive(tmp_path / "pid")
            sockets = private_sockets(kernel_of(tmp_path / "pid"))
        finally:
            process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=PATIENCE)[1]
    assert errors.endswith("tblab run: interrupted\n") and "Traceback" not in errors
    wait_until(lambda: not alive(tmp_path / "pid"), "the cell to end")
    assert not sockets.exists()


def test_run_copes_with_a_temporary_folder_too_deep_for_sockets(tblab, tmp_path):
    deep = tmp_path / ("d" * 110)
    deep.mkdir()
    write_notebook(tmp_path / "a.ipynb", '%%\nos.Create("ran")')
    result = run(tblab, "run", "a.ipynb", cwd=tmp_path, TMPDIR=str(deep))
    assert (result.returncode, result.stderr) == (0, "")
    assert (tmp_path / "ran").exists()


def test_interrupted_setup_starts_again(tblab, tmp_path):
    env = os.environ | {"TBLAB_HOME": str(tmp_path)}
    command, progress = [tblab, "lab", "--setup-only"], b"Set-up: installing JupyterLab"
    for _ in range(2):
        with subprocess.Popen(command, env=env, stderr=subprocess.PIPE) as process:
            try:
                assert process.stderr.read(len(progress)) == progress
                wait_until(lambda: list(tmp_path.glob("*/bin/python")), "a half-made environment")
            finally:
                process.send_signal(signal.SIGINT)
            assert b"run the command again to continue" in process.stderr.read()


def test_lab_is_private_and_ignores_users_jupyter(tblab, tmp_path):
    theirs, port = tmp_path / "theirs", reserve_port()
    theirs.mkdir()
    (theirs / "jupyter_server_config.py").write_text("c.IdentityProvider.token = ''")
    env = os.environ | OFFLINE | {"JUPYTER_TOKEN": "", "TBLAB_STATE": str(tmp_path / "state")}
    env |= {f"JUPYTER_{kind}_DIR": str(theirs) for kind in ("CONFIG", "DATA", "RUNTIME")}
    url = f"http://127.0.0.1:{port}/api"
    with serving([tblab, "lab", "--no-browser", f"--port={port}"], url, cwd=tmp_path, env=env):
        with pytest.raises(urllib.error.HTTPError, match="403"):
            fetch(url + "/contents")
        (record,) = tmp_path.glob("state/runtime/jpserver-*.json")
        assert '"hostname": "127.0.0.1"' in record.read_text()
    assert os.listdir(theirs) == ["jupyter_server_config.py"]
    assert (tmp_path / "tblab-course" / "README.md").exists()


def test_tab_completes_library_names(lab, tab):
    write_notebook(lab.folder / "complete.ipynb", IMPORT_CHARTS, GALLERY, "")
    notebook = Notebook(tab, lab, "complete.ipynb")
    assert count_charts(notebook.run_all()) == 4
    check_page(tab, 4)
    editor = notebook.cells.nth(2).locator(".cm-content")
    editor.click()
    tab.page.keyboard.type("%%\ncharts.Write")
    suggestion = tab.page.locator(".jp-Completer-item", has_text="WritePage")

    def offered() -> bool:  # gopls offers nothing until it has read the library
        tab.page.keyboard.press("Tab")
        tab.page.wait_for_timeout(3000)
        return suggestion.count() > 0

    wait_until(offered, "a completion")
