"""Times the same chart cell on two kernels, in turn, from request to reply."""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from tblab_sockets import PrivateKernelManager

WARM_UP = 5

IMPORTS = """import (
	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/tbmodels"
)"""

# The rate differs each time, as in an edited cell, so that Go's build cache cannot answer.
CELL = """%%
m := tbmodels.Must(tbmodels.Parse("sir", `
horizon 100
state S = 990
state I = 10
state R = 0
infected I
S => I : RATE*S*I/1000
I -> R : 0.1*I`))
charts.Show(charts.Trajectory(tbmodels.Must(m.Simulate(context.Background(), nil))))"""


@contextmanager
def started(manager: KernelManager, env: dict[str, str]) -> Iterator[BlockingKernelClient]:
    manager.start_kernel(env=env, stderr=subprocess.DEVNULL)
    try:
        client = manager.client()
        client.start_channels()
        client.wait_for_ready(timeout=120)
        execute(client, IMPORTS + '\nimport "context"')
        yield client
        client.stop_channels()
    finally:
        manager.shutdown_kernel()


def execute(client: BlockingKernelClient, code: str) -> str:
    messages: list[dict[str, Any]] = []
    reply = client.execute_interactive(code, output_hook=messages.append, timeout=600)
    if reply["content"]["status"] != "ok":
        sys.exit(f"the cell failed: {[message['content'] for message in messages]}")
    return "".join(message["content"].get("data", {}).get("text/html", "") for message in messages)


def time_cell(client: BlockingKernelClient) -> float:
    code = CELL.replace("RATE", repr(random.uniform(0.2, 0.4)))
    start = time.perf_counter()
    page = execute(client, code)
    seconds = time.perf_counter() - start
    if 'class="tblab-chart"' not in page:
        sys.exit("the cell drew no chart")
    return seconds


def main(library: str, cells: str = "30") -> None:
    ours = PrivateKernelManager(kernel_name="tblab")
    gonb = Path(KernelSpecManager().get_kernel_spec("tblab").env["TBLAB_TOOLS"], "gonb")
    with tempfile.TemporaryDirectory() as data:
        # The default kernel is what GoNB's own installer writes, given only the library's place.
        path = f"{gonb.parent}:{os.environ['PATH']}"
        plain = os.environ | {"JUPYTER_DATA_DIR": data, "PATH": path}
        plain.pop("GOFLAGS", None)  # make sets it
        install = [str(gonb), "--install", f"--go_work={library}"]
        subprocess.run(install, env=plain, check=True, capture_output=True)
        specs = KernelSpecManager(kernel_dirs=[f"{data}/kernels"])
        default = KernelManager(kernel_name="gonb", kernel_spec_manager=specs)
        with started(default, plain) as first, started(ours, dict(os.environ)) as second:
            pairs = [(time_cell(first), time_cell(second)) for _ in range(WARM_UP + int(cells))]

    print(f"A warm cell that simulates a model and draws it ({cells} cells on each kernel)")
    medians = []
    for column, name in enumerate(["default GoNB", "tblab"]):
        low, median, high = statistics.quantiles(pair[column] for pair in pairs[WARM_UP:])
        print(f"  {name:13} median {median:.3f} s (quartiles {low:.3f} to {high:.3f})")
        medians.append(median)
    print(f"  tblab is {medians[0] / medians[1]:.2f}x as fast")


if __name__ == "__main__":
    main(*sys.argv[1:])
