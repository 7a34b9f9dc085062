// Draws the charts and sliders of one output. Every output carries this script, as JupyterLab may never run an
// earlier one. Lines are joined when it is embedded: end statements with semicolons, and give comments whole lines.
((root) => {
  const lab = (window.tblab ??= { charts: new Set() });
  const all = (node, selector = ".tblab-chart") => [...node.querySelectorAll(selector)];
  const number = (v) => {
    const size = Math.abs(v), rounded = +(+v).toPrecision(9);
    return (size && (size < 1e-4 || size >= 1e7) ? rounded.toExponential().replace("+", "") : "" + rounded).replace(/-/g, "−");
  };
  const short = (v) => (v == null ? "none" : number(Math.abs(v) < 1e4 ? v.toPrecision(5) : v.toPrecision(7)));

  const load = () => window.echarts ? Promise.resolve() : (lab.loading ??= new Promise((resolve, reject) => {
    const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
    const script = document.createElement("script");
    script.src = (config.baseUrl ?? "/") + "ECHARTS_PATH";
    script.onload = resolve;
    script.onerror = () => {
      lab.loading = null;
      reject(Error("ECharts was not found; open the notebook with 'tblab lab'"));
    };
    document.head.append(script);
  }));

  const background = (node) => {
    const color = node ? getComputedStyle(node).backgroundColor : "#fff";
    return color == "rgba(0, 0, 0, 0)" ? background(node.parentElement) : color;
  };

  const download = (name, rows) => {
    const field = (v) => typeof v == "string" ? `"${v.replace(/^\s*[=+@-]/, "'$&").replace(/"/g, '""')}"` : v;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(["\ufeff", rows.map((row) => row.map(field) + "\n").join("")]));
    link.download = name + ".csv";
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 6e4);
  };

  const draw = (el) => {
    const { option, columns, thinned, trace, heat, ticks } = JSON.parse(el.dataset.spec);
    const { xAxis, yAxis, series } = option, categories = yAxis.data, title = option.title.text ?? "";
    const color = getComputedStyle(el).color, paper = background(el), width = el.clientWidth || 600;
    const old = echarts.getInstanceByDom(el), chart = old ?? echarts.init(el, null, { width, height: parseInt(el.style.height) });
    const text = { color, fontSize: 12 }, rule = { lineStyle: { color: "#888" } }, escape = echarts.format.encodeHTML;
    const measure = (s, font = "12px") => echarts.format.getTextRect(s, font + " sans-serif").width;
    const level = (side, v) => heat?.levels[side]?.[v] ?? v;
    const selected = () => chart.getOption()?.legend[0].selected ?? {};

    let right = heat ? 84 : 20;
    for (const s of series) {
      const { shape, labels } = s.data, [x, y, z] = s.data.columns.map((i) => columns[i]);
      const rows = shape == "cell" ? z.map((v, i) => [x[i % x.length], y[(i / x.length) | 0], v]) :
        x.map((v, i) => (z ? [v, y[i], z[i]] : [v, y[i]]));
      const stroke = s.itemStyle?.color ?? color;
      Object.assign(s, { data: rows, shape, labels, stroke, clip: true, progressive: 0, silent: true, z: shape == "interval" ? 4 : shape ? 1 : 3 });
      if (s.symbol == "emptyCircle") Object.assign(s, { symbol: "circle", itemStyle: { color: paper, borderColor: stroke, borderWidth: 2, opacity: 1 } });
      if (labels) {
        s.label = { show: true, position: "top", ...text, formatter: (p) => labels[p.dataIndex] };
        // A label centred on a point near the left edge would cover the axis or be cut off.
        s.labelLayout = (p) => ({ moveOverlap: "shiftY", align: p.labelRect.x < 60 ? "left" : "center" });
      }
      if (s.markLine) {
        // Labels stand outside the plot, clear of the curves, unless they would take too much of its width.
        for (const mark of s.markLine.data ?? []) {
          const size = measure(mark.name, "11px") + 6;
          if ("xAxis" in mark) {
            const share = (mark.xAxis - x[0]) / (x[1] - x[0]), align = categories ? "center" : share < 0.1 ? "left" : share > 0.9 ? "right" : "center";
            mark.label = { position: categories ? "start" : "end", distance: 3, align };
          } else if (!heat && size < width / 6) [mark.label, right] = [{ position: "end", distance: 4 }, Math.max(right, size)];
        }
        Object.assign(s.markLine, { symbol: "none", silent: true, precision: 20, lineStyle: { color, opacity: 0.6 },
          label: { ...text, fontSize: 11, opacity: 1, position: "insideEndTop", textBorderColor: paper, textBorderWidth: 3, formatter: (p) => p.name } });
      }
      s.renderItem = shape && (({ dataIndex: i }, api) => {
        const [a, low, high] = rows[i], at = (x, y) => api.coord([x, y]);
        const line = (points) => ({ type: "polyline", shape: { points }, style: { stroke, fill: null, lineWidth: 1.3 } });
        const area = (points, style) => ({ type: "polygon", shape: { points }, style });
        if (rows[i].includes(null)) return;
        if (shape == "cell") {
          const [[l, r], [b, t]] = [i % x.length, (i / x.length) | 0].map((k, side) => columns[heat.edges[side]].slice(k, k + 2));
          return area([at(l, b), at(r, b), at(r, t), at(l, t)], { fill: api.visual("color"), stroke: api.visual("color") });
        }
        if (shape == "whisker") return line([at(a, low), at(a, high)]);
        if (shape == "interval") {
          const shown = selected(), bars = series.filter((b) => b.type == "bar" && !b.stack && shown[b.name] != false);
          const place = bars.filter((b) => series.indexOf(b) < series.indexOf(s)).length - 1;
          const shift = bars.length && api.barLayout({ count: bars.length, barGap: "10%", barCategoryGap: "30%" })[place].offsetCenter;
          const [l, middle] = at(low, a), [r] = at(high, a), m = middle + shift;
          return line([[l, m - 3], [l, m + 3], [l, m], [r, m], [r, m - 3], [r, m + 3]]);
        }
        // A band is one polygon for each stretch without a gap, drawn by the stretch's first point.
        if (i && !rows[i - 1].includes(null)) return;
        const end = rows.findIndex((row, k) => k > i && row.includes(null)), run = rows.slice(i, end < 0 ? undefined : end);
        return area([...run.map((p) => at(p[0], p[1])), ...run.reverse().map((p) => at(p[0], p[2]))], { fill: stroke, opacity: 0.22 });
      });
    }
    const data = series.filter((s) => s.id != "frame"), names = [...new Set(data.map((s) => s.name).filter(Boolean))];

    // ECharts' own tooltip drops series whose points lie at other X values, so each is looked up here.
    const formatter = ([{ axisValue, dataIndex }]) => {
      const shown = selected(), visible = data.filter((s) => shown[s.name] != false);
      const nearest = (items, distance) => items.reduce((best, item) => {
        const d = distance(item);
        return d < best[1] ? [item, d] : best;
      }, [null, Infinity])[0];
      const entry = (s, value) => `<br><span style="color:${s.stroke}">●</span> ${escape(s.name ?? "")} <b>${value}</b>`;
      const range = (p) => `${short(p[1])} to ${short(p[2])}`, pair = (name, v) => `${escape(name)} = ${typeof v == "string" ? escape(v) : short(v)}`;
      if (categories) {
        return escape(axisValue) + visible.filter((s) => !s.data[dataIndex].includes(null))
          .map((s) => entry(s, s.shape ? range(s.data[dataIndex]) : short(s.data[dataIndex][0]))).join("");
      }
      if (trace) {
        return pair(xAxis.name ?? "x", +axisValue) + visible.filter((s) => s.name || visible.length < 3).slice(0, 12).map((s) => {
          const k = s.data.findIndex((p) => p[0] >= axisValue), q = s.data[k], before = s.data[k - 1];
          if (!q || (q[0] > axisValue && (!before || s.type == "scatter" || s.shape == "whisker"))) return "";
          const p = q[0] == axisValue ? q : s.step ? before :
            q.map((v, j) => v == null || before[j] == null ? null : v + ((before[j] - v) * (q[0] - axisValue)) / (q[0] - before[0]));
          return entry(s, s.shape ? range(p) : short(p[1]));
        }).join("");
      }
      const points = (heat ? [data[0]] : visible.filter((s) => !s.shape)).flatMap((s) => s.data.map((p, i) => [s, p, i]));
      const grid = chart.getModel().getComponent("grid").coordinateSystem.getCartesians()[0];
      const [s, p, i] = nearest(points, ([, p]) => {
        const [x, y] = grid.dataToPoint(p), [mx, my] = el.pointer ?? [0, 0];
        return p[0] == null || p[1] == null ? NaN : Math.hypot(x - mx, y - my);
      }) ?? [];
      return s ? [escape(s.labels?.[i] || s.name || ""), pair(xAxis.name ?? "x", level(0, p[0])), pair(yAxis.name ?? "y", level(1, p[1])),
        heat && pair(heat.label || "z", p[2])].filter(Boolean).join("<br>") : "";
    };

    const file = (title || "chart").replace(/[^\p{L}\p{N}]+/gu, "-");
    const csv = () => download(file + (thinned ? "-thinned" : ""), heat ? [[xAxis.name, yAxis.name, heat.label], ...data[0].data.map(([x, y, z]) => [level(0, x), level(1, y), z])] : [
      ["series", categories ? "category" : xAxis.name ?? "x", (categories ? xAxis : yAxis).name ?? "y", ...(data.some((s) => s.shape) ? ["low", "high"] : [])],
      ...data.flatMap((s) => s.data.map((p, i) => [s.labels?.[i] || s.name, categories?.[i] ?? p[0], ...(s.shape ? [null, p[1], p[2]] : [p[categories ? 0 : 1]])])),
    ]);

    // The title wraps beside the toolbox, the legend takes the rows it needs below them, and the plot gets the rest.
    const titleWidth = width - 112, titleShare = measure(title, "600 13px") / titleWidth;
    const titleLines = titleShare > 1 ? Math.ceil(titleShare * 1.15) : 1;
    const legendTop = 12 + 16 * titleLines;
    let legendRows = 0, used = Infinity;
    for (const name of names.length > 1 || ![title, yAxis.name].includes(names[0]) ? names : []) {
      const size = measure(name) + 37;
      if ((used += size) > width - 10) {
        legendRows++;
        used = size;
      }
    }
    const legendEntry = (name) => ({ name, itemStyle: data.find((s) => s.name == name).type == "line" ? { opacity: 0 } : {} });
    const scroll = legendRows > 4, top = legendTop + 22 * (scroll ? 1 : legendRows) + 14;
    for (const axis of [xAxis, yAxis]) {
      // An end of the axis that is no round number gets no label, which would crowd its neighbour.
      const round = (v) => v == null || v % 5 == 0 && v < 3000 || Math.abs(v - +v.toPrecision(2)) <= 1e-9 * Math.abs(v);
      Object.assign(axis, { nameLocation: "middle", nameGap: 26, nameTextStyle: axis == xAxis ? text : { color: "transparent" },
        axisLine: { ...rule, show: true, onZero: false }, axisTick: { ...rule, show: !axis.data },
        splitLine: { show: !axis.data && !heat, lineStyle: { color: "#8883" } },
        axisLabel: axis.data ? { ...text, interval: 0, width: width / 3, overflow: "truncate" } :
          { ...text, fontSize: 11, hideOverlap: true, formatter: number, showMinLabel: round(axis.min), showMaxLabel: round(axis.max) } });
      const customValues = (axis.axisTick.customValues = ticks[axis == xAxis ? 0 : 1] ?? undefined);
      if (customValues) {
        Object.assign(axis.axisLabel, { customValues, showMinLabel: true, showMaxLabel: true,
          formatter: (v) => number(customValues.includes(v) ? v : v.toPrecision(2)) });
      }
      const levels = heat?.levels[axis == xAxis ? 0 : 1];
      if (levels) {
        axis.axisTick.customValues = [...levels.keys()].filter((k) => k % Math.ceil(levels.length / 10) == 0);
        Object.assign(axis.axisLabel, { customValues: axis.axisTick.customValues, showMinLabel: true, showMaxLabel: true, formatter: (k) => levels[k] ?? "" });
      }
    }
    Object.assign(option, {
      title: { text: title, left: 0, top: 2, textStyle: { color, fontSize: 13, fontWeight: 600, lineHeight: 16, width: titleWidth, overflow: "break" } },
      legend: { show: legendRows > 0, type: scroll ? "scroll" : "plain", data: names.map(legendEntry), selected: selected(), left: 0, top: legendTop - 4,
        itemWidth: 22, itemHeight: 10, textStyle: text, pageTextStyle: text, inactiveColor: "#8888" },
      grid: { top, left: yAxis.name ? 26 : 8, right, bottom: xAxis.name ? 26 : 8, containLabel: true },
      graphic: [{ type: "text", x: 3, y: (top + chart.getHeight() - 44) / 2, rotation: Math.PI / 2, silent: true,
        style: { text: yAxis.name ?? "", fill: color, fontSize: 12, align: "center", width: chart.getHeight() - top, overflow: "truncate" } }],
      tooltip: { trigger: "axis", confine: true, formatter, backgroundColor: paper, borderColor: "#888", textStyle: text,
        axisPointer: { type: categories ? "shadow" : trace ? "line" : "none" } },
      toolbox: { top: 0, right: 4, itemSize: 12, itemGap: 9, showTitle: false, iconStyle: { borderColor: "#888" },
        tooltip: { show: true, confine: true, formatter: (p) => p.title, backgroundColor: paper, textStyle: text },
        feature: {
          dataZoom: { filterMode: "none", yAxisIndex: categories ? false : 0, title: { zoom: "Drag to zoom", back: "Undo zoom" } },
          saveAsImage: { name: file, pixelRatio: 3, backgroundColor: paper, title: "Download image" },
          myCSV: { title: thinned ? "Download the thinned points as CSV" : "Download CSV", onclick: csv,
            icon: "M0 0H12V12H0ZM0 4H12M0 8H12M4 0V12" },
        } },
      visualMap: heat && { min: heat.range[0], max: heat.range[1], seriesIndex: 0, dimension: 2, right: 0, top: "middle", itemWidth: 14, itemHeight: 200,
        text: [heat.label + "\n" + short(heat.range[1]), short(heat.range[0])], textStyle: { ...text, lineHeight: 16 }, textGap: 14, hoverLink: false,
        inRange: { color: ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"] } },
    });
    if (chart.getWidth() != width || chart.getHeight() != parseInt(el.style.height)) chart.resize({ width, height: parseInt(el.style.height) });
    chart.setOption(option, true);
    el.look = [width, color] + "";
  };

  const render = (el) => load().then(() => {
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
