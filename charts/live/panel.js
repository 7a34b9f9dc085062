// Connects the explorer's sliders to the cell's program through GoNB's widget channel.
((panel) => {
  const button = panel.querySelector("button"), stage = panel.querySelector(".tblab-stage"), values = {};
  let version = 0, done = false, absences = 0;

  // GoNB opens its socket at ws://host/api/..., which is wrong behind HTTPS or under a URL prefix such as JupyterHub's.
  const base = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}").baseUrl ?? "/";
  const assumed = `ws://${location.host}/api/kernels/`;
  const actual = new URL(base + "api/kernels/", location.href).href.replace(/^http/, "ws");
  if (assumed != actual && !window.tblabSocketMended) {
    window.tblabSocketMended = true;
    window.WebSocket = new Proxy(WebSocket, {
      construct: (Socket, [url, ...rest]) => new Socket(String(url).replace(assumed, actual), ...rest),
    });
  }

  // Each message holds the whole state, and is repeated, so none that is lost or overtaken matters.
  const send = () => {
    if (!window.gonb_comm?.websocket_is_opened) return;
    gonb_comm.send("/" + panel.id, JSON.stringify({ version, done, values }));
  };
  const pulse = setInterval(() => {
    if (panel.isConnected) send();
    else if (++absences > 500) clearInterval(pulse);
  }, 400);

  for (const input of panel.querySelectorAll("input")) {
    const min = +input.dataset.min, max = +input.dataset.max, log = input.dataset.log == "true";
    // The value is rounded to what the label shows: four digits, or more on a narrow range far from zero.
    const digits = Math.min(17, 4 + Math.max(0, Math.floor(Math.log10(Math.max(-min, max) / (max - min)))));
    input.oninput = () => {
      const share = +input.value, value = log ? min * (max / min) ** share : min + share * (max - min);
      input.nextElementSibling.textContent = values[input.name] = Math.min(max, Math.max(min, +value.toPrecision(digits)));
      version++;
      panel.dataset.busy = "";
      send();
    };
  }
  button.onclick = () => {
    done = button.disabled = true;
    version++;
    send();
  };

  panel.show = (shown, html) => {
    const content = document.createRange().createContextualFragment(html);
    if (window.tblab) {
      content.querySelectorAll("script").forEach((script) => script.remove());
      tblab.swap(stage, content);
    } else {
      stage.replaceChildren(content);
    }
    if (shown == version) delete panel.dataset.busy;
  };
})(document.currentScript.parentNode);
