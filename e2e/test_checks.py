"""The browser checks must notice the faults that they are there for."""

import subprocess

import pytest
from checks import check_page
from harness import DRAW_LINE, IMPORT_CHARTS, write_notebook

CHART = 'echarts.getInstanceByDom(document.querySelector(".tblab-chart"))'
FAULTS = {
    "is empty": f"{CHART}.setOption({{series: [{{data: []}}]}})",
    "has no tooltip": f"{CHART}.setOption({{tooltip: {{show: false}}}})",
    "console: broken": "console.error('broken')",
}


def test_faults_are_noticed(tblab, tab, tmp_path):
    notebook = write_notebook(tmp_path / "line.ipynb", IMPORT_CHARTS, DRAW_LINE)
    subprocess.run([tblab, "run", "--html", tmp_path, notebook], check=True)
    for complaint, fault in FAULTS.items():
        tab.page.goto(notebook.with_suffix(".html").as_uri())
        tab.page.wait_for_selector('[data-state="drawn"]')
        tab.page.evaluate(fault)
        with pytest.raises(AssertionError, match=complaint):
            check_page(tab, 1)
