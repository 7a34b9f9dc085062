// Connects the explorer's sliders to the cell's program through GoNB's widget channel.
((panel) => {
  const button = panel.querySelector("button"), stage = panel.querySelector(".tblab-stage"), values = {};
  let version = 0, done = false, absences = 0;

  // GoNB v0.11.4 opens its socket at ws://host/api/..., which is wrong behind HTTPS or under a URL prefix such as
  // JupyterHub's. It also gives up if the kernel's greeting takes half a second, as it can on a busy machine.
  if (!window.tblabSocketMended) {
    window.tblabSocketMended = true;
    const base = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}").baseUrl ?? "/";
    window.WebSocket = new Proxy(WebSocket, {
      construct(Socket, [url, ...rest], target) {
        const comm = window.gonb_comm;
        if (comm && url === comm._ws_url) {
          url = new URL(`${base}api/kernels/${comm._kernel_id}/channels`, location.href).href.replace(/^http/, "ws");
          queueMicrotask(() => (comm._wait_open_ack = () => new Promise((greeted) => (comm._onopen_ack = greeted))));
        }
        return Reflect.construct(Socket, [url, ...rest], target);
      },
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
