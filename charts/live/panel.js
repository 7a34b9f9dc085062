// Connects the explorer's sliders to the cell's program through GoNB's widget channel.
((panel) => {
  const button = panel.querySelector("button"), stage = panel.querySelector(".tblab-stage"), values = {};
  const notice = panel.querySelector(".tblab-closed"), inputs = [...panel.querySelectorAll("input")];
  let version = 0, done = false, gone = false, unanswered = 0, listening, wasShown = false;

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

  // The panel comes switched off, as it must look where no script runs. A saved one soon finds that nobody answers.
  const connect = (isConnected) => {
    notice.style.display = isConnected ? "none" : "";
    for (const input of inputs) input.disabled = !isConnected;
    button.disabled = done || !isConnected;
  };
  connect(true);

  // Each message holds the whole state, and is repeated, so none that is lost or overtaken matters.
  const send = () => {
    const comm = window.gonb_comm;
    if (!comm?.websocket_is_opened) return;
    if (listening != comm) (listening = comm).subscribe(`/${panel.id}/heard`, () => ((unanswered = 0), connect(true)));
    comm.send("/" + panel.id, JSON.stringify({ version, done, gone, values }));
  };
  const leave = () => {
    gone = true;
    send();
    clearInterval(pulse);
    removeEventListener("pagehide", leave);
  };
  addEventListener("pagehide", leave);
  const pulse = setInterval(() => {
    // JupyterLab takes whole cells out of the page as they scroll away, and single outputs only to clear them.
    const isShown = panel.closest(".jp-OutputArea") != null;
    if (wasShown && !isShown && !document.getElementById(panel.id)) return leave();
    wasShown ||= isShown;
    if (++unanswered > (window.gonb_comm ? 25 : 5)) connect(false);
    send();
  }, 400);
  const act = () => {
    version = Math.max(version + 1, Date.now()); // a panel that is drawn again goes on from the one before
    send();
  };

  for (const input of inputs) {
    const min = +input.dataset.min, max = +input.dataset.max, log = input.dataset.log == "true";
    // The value is rounded to what the label shows: four digits, or more on a narrow range far from zero.
    const digits = Math.min(17, 4 + Math.max(0, Math.floor(Math.log10(Math.max(-min, max) / (max - min)))));
    input.place = (value) => {
      input.value = log ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
      input.nextElementSibling.textContent = values[input.name] = value;
    };
    input.oninput = () => {
      const share = +input.value, value = log ? min * (max / min) ** share : min + share * (max - min);
      input.nextElementSibling.textContent = values[input.name] = Math.min(max, Math.max(min, +value.toPrecision(digits)));
      panel.dataset.busy = "";
      act();
    };
  }
  button.onclick = () => {
    done = button.disabled = true;
    act();
  };

  panel.show = (shown, moved, html) => {
    if (shown > version) {
      // The panel was drawn again, or saved, after these moves. Its sliders must tell the picture's values.
      version = shown;
      for (const input of inputs) if (Object.hasOwn(moved ?? {}, input.name)) input.place(moved[input.name]);
    }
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
