// Draws the charts and sliders of one output. Every output carries this script, as JupyterLab may never run an
// earlier one. Lines are joined when it is embedded: end statements with semicolons, and give comments whole lines.
((root) => {
  const lab = (window.tblab ??= { charts: new Set() });
  const all = (node, selector = ".tblab-chart") => [...node.querySelectorAll(selector)];

  const load = () => window.echarts ? Promise.resolve() : (lab.loading ??= new Promise((resolve, reject) => {
    const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
    const script = document.createElement("script");
    script.src = (config.baseUrl ?? "/") + "ECHARTS_PATH";
    script.onload = resolve;
    script.onerror = () => {
      lab.loading = null;
      reject(Error("ECharts was not found; run '%env TBLAB_EMBED 1' in a cell, and then this cell again"));
    };
    document.head.append(script);
  }));

  const background = (node) => {
    const color = node ? getComputedStyle(node).backgroundColor : "#fff";
    return color == "rgba(0, 0, 0, 0)" ? background(node.parentElement) : color;
  };

  // The files of script/ draw one chart. They travel deflated, and call render and background.
  const packed = new Blob([Uint8Array.from(atob("PACKED_SCRIPTS"), (c) => c.charCodeAt(0))]);
  const drawing = new Response(packed.stream().pipeThrough(new DecompressionStream("deflate-raw"))).text()
    .then((source) => Function("render", "background", source + "return draw")(render, background));

  const render = (el) => load().then(() => drawing).then((draw) => {
    if (!lab.charts.has(el)) {
      el.textContent = "";
      lab.charts.add(el);
    }
    draw(el);
    el.dataset.state = "drawn";
  }).catch((error) => {
    el.dataset.state = "failed";
    el.textContent = "The chart cannot be drawn: " + error.message;
    console.error(error);
  });
  const refresh = (el) => {
    if (el.clientWidth && el.look && el.look != [el.clientWidth, getComputedStyle(el).color] + "") render(el);
  };

  const mount = (node) => {
    for (const el of all(node)) {
      if (!el.watcher) {
        (el.watcher = new ResizeObserver(() => refresh(el))).observe(el);
        el.addEventListener("mousemove", (event) => (el.pointer = [event.offsetX, event.offsetY]), true);
      }
      render(el);
    }
    for (const slider of all(node, ".tblab-slider")) {
      const [label, stage, ...frames] = slider.children, [, input, output] = label.children;
      (input.oninput = () => {
        output.textContent = frames[input.value].dataset.label;
        lab.swap(stage, frames[input.value].content.cloneNode(true));
      })();
    }
  };

  // swap replaces a node's content but keeps its charts, so that they redraw in place and remember their legends.
  lab.swap = (node, content) => {
    const kept = all(node);
    all(content).forEach((el, i) => {
      if (!kept[i]) return;
      kept[i].dataset.spec = el.dataset.spec;
      kept[i].ariaLabel = el.ariaLabel;
      kept[i].style.height = el.style.height;
      el.replaceWith(kept[i]);
    });
    node.replaceChildren(content);
    mount(node);
  };

  if (!lab.themes) {
    const recolor = () => lab.charts.forEach(refresh);
    (lab.themes = new MutationObserver(recolor)).observe(document.body, { attributes: true });
    matchMedia("(prefers-color-scheme:dark)").addEventListener("change", recolor);
  }
  // Charts of cleared outputs are freed. One that JupyterLab only took off the page is drawn again on its return.
  for (const el of lab.charts) {
    if (!el.isConnected) {
      echarts.dispose(el);
      lab.charts.delete(el);
      el.look = "freed";
    }
  }
  mount(root);
})(document.currentScript.parentNode);
