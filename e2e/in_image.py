"""Run by `make test-image` inside the image, with the image's start command as arguments."""

import os
import secrets
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

COURSE = Path("/home/jovyan/tblab-course")


def free_port() -> int:
    with socket.socket() as trial:
        trial.bind(("127.0.0.1", 0))
        return trial.getsockname()[1]


def check_start_command(command: list[str]) -> None:
    port, token = free_port(), secrets.token_hex()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def fetch(path: str) -> bytes:
        return direct.open(f"http://127.0.0.1:{port}/{path}?token={token}", timeout=60).read()

    # A chroot shares the machine's network, so the server is kept to loopback.
    server = subprocess.Popen(
        [*command, "--ip=127.0.0.1", f"--port={port}"], env=os.environ | {"JUPYTER_TOKEN": token}
    )
    try:
        deadline = time.monotonic() + 300
        while True:
            assert server.poll() is None and time.monotonic() < deadline, "no server started"
            try:
                listing = fetch("api/contents")
                break
            except OSError:
                time.sleep(1)
        assert b"00-start-here.ipynb" in listing
        assert b"Go (tblab)" in fetch("api/kernelspecs")
        assert b'version="5.6.0"' in fetch("static/tblab/echarts-5.6.0.min.js")
    finally:
        server.terminate()
        server.wait()


def check_notebook() -> None:
    subprocess.run(["tblab", "run", "--html", "pages", COURSE / "00-start-here.ipynb"], check=True)
    assert 'class="tblab-chart"' in Path("pages/00-start-here.html").read_text()


def check_hub_command() -> None:
    """The hub's arguments must reach the server, which here only prints its version."""
    hub = os.environ | {"JUPYTERHUB_SERVICE_URL": f"http://127.0.0.1:{free_port()}/"}
    printed = subprocess.check_output(["jupyterhub-singleuser", "--version"], env=hub, timeout=300)
    assert printed[:1].isdigit(), printed


if __name__ == "__main__":
    assert (os.getuid(), Path.home(), Path.cwd()) == (1000, COURSE.parent, COURSE.parent)
    assert not Path("/opt/tblab/source/notebooks/assignments").exists(), "solutions are included"
    check_start_command(sys.argv[1:])
    check_notebook()
    check_hub_command()
