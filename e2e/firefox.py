"""Drives an ordinary Firefox by WebDriver BiDi. Playwright needs commands that Debian's lacks."""

import base64
import itertools
import json
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import websocket
from harness import PATIENCE, serving
from ports import reserve_port

# No name resolves, so even Firefox's own requests stay on this machine.
OFFLINE = {"network.dns.disabled": True, "network.proxy.type": 0, "network.trr.mode": 5}


def find_firefox() -> str | None:
    names = ["firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"]
    return next(filter(None, map(shutil.which, names)), None)


class Firefox:
    """One tab, which collects its errors and any use of the network in `problems`."""

    def __init__(self, socket: websocket.WebSocket):
        self.socket, self.numbers = socket, itertools.count()
        self.problems: list[str] = []
        self.send("session.new", capabilities={})
        self.context = self.send("browsingContext.create", type="tab")["context"]
        events = ["log.entryAdded", "network.beforeRequestSent"]
        self.send("session.subscribe", events=events, contexts=[self.context])
        self.command("browsingContext.setViewport", viewport={"width": 1400, "height": 1000})

    def send(self, method: str, **params) -> dict:
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv())).get("id") != number:
            self._note(message["params"])
        assert message["type"] == "success", message
        return message["result"]

    def _note(self, event: dict) -> None:
        if event.get("level") == "error":
            self.problems.append(f"console: {event['text']}")
        if "request" in event and event["request"]["url"].startswith("http"):
            self.problems.append(f"request: {event['request']['url']}")

    def command(self, method: str, **params) -> dict:
        return self.send(method, context=self.context, **params)

    def open(self, page: Path) -> None:
        self.command("browsingContext.navigate", url=page.as_uri(), wait="complete")

    def evaluate(self, expression: str):
        reply = self.send(
            "script.evaluate",
            expression=f"Promise.resolve({expression}).then(v => JSON.stringify(v ?? null))",
            target={"context": self.context},
            awaitPromise=True,
        )
        assert reply["type"] == "success", reply["exceptionDetails"]["text"]
        return json.loads(reply["result"]["value"])

    def hover(self, x: float, y: float) -> None:
        moves = [{"type": "pointerMove", "x": round(x) - step, "y": round(y)} for step in (1, 0)]
        mouse = {"type": "pointer", "id": "mouse", "actions": moves}
        self.command("input.performActions", actions=[mouse])

    def screenshot(self, path: Path) -> None:
        image = self.command("browsingContext.captureScreenshot", origin="document")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(base64.b64decode(image["data"]))


@contextmanager
def start_firefox(program: str, profile: Path, dark: bool) -> Iterator[Firefox]:
    settings = OFFLINE | {"layout.css.prefers-color-scheme.content-override": int(not dark)}
    lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in settings.items()]
    profile.mkdir()
    (profile / "user.js").write_text("".join(lines))

    port = reserve_port()
    command = [program, "--headless", "--profile", profile, f"--remote-debugging-port={port}"]
    with serving(command, f"http://127.0.0.1:{port}/"):
        socket = websocket.create_connection(
            f"ws://127.0.0.1:{port}/session",
            timeout=PATIENCE,
            suppress_origin=True,  # Firefox takes a client with an origin for a web page
            http_no_proxy=["127.0.0.1"],
        )
        with closing(socket):
            yield Firefox(socket)
