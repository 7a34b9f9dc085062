const hiddenOrShown = (chart) => Object.assign({}, ...(chart.getOption()?.legend ?? []).map((legend) => legend.selected));

// unpack zips the columns into each series' points. The helpers are the invisible series that carry the marks.
// Curves are drawn over bands and plain dots, and under rings and the dots that stand for one thing.
const unpack = ({ option, columns }, color) => {
  for (const s of option.series) {
    const { shape, labels, panel = 0 } = s.data, [x, y, z] = s.data.columns.map((i) => columns[i]);
    const data = shape == "cell" ? z.map((v, i) => [x[i % x.length], y[(i / x.length) | 0], v]) :
      x.map((v, i) => (z ? [v, y[i], z[i]] : [v, y[i]]));
    const stroke = s.itemStyle?.color ?? color;
    Object.assign(s, { data, shape, labels, panel, stroke, helper: /^frame/.test(s.id), clip: true, progressive: 0, silent: true,
      z: shape == "interval" ? 4 : shape ? 1 : s.type != "scatter" ? 3 : s.symbol || labels || x.length < 2 ? 4 : 2 });
    // Dashes that grew with a wide line would not fit its sample in the legend.
    if (s.lineStyle?.type == "dashed") s.lineStyle.type = [8, 4];
    if (s.symbol == "emptyCircle") Object.assign(s, { symbol: "circle", itemStyle: { color: "#0000", borderColor: stroke, borderWidth: 2, opacity: 1 } });
  }
};

// shapeOf draws a series of cells, whiskers, intervals or a band. Nothing is drawn below the floor.
const shapeOf = (chart, s, rows, { option: { series }, columns, heat }, floor) => ({ dataIndex: i }, api) => {
  const { shape, stroke } = s, [a, low, high] = rows[i], at = (x, y) => api.coord([x, Math.max(y, floor)]);
  const line = (points) => ({ type: "polyline", shape: { points }, style: { stroke, fill: null, lineWidth: 1.3 } });
  const area = (points, style) => ({ type: "polygon", shape: { points }, style });
  if (rows[i].includes(null)) return;
  if (shape == "cell") {
    const edges = heat.edges.map((k) => columns[k]), across = edges[0].length - 1;
    const [[l, r], [b, t]] = [i % across, (i / across) | 0].map((k, side) => edges[side].slice(k, k + 2));
    return area([at(l, b), at(r, b), at(r, t), at(l, t)], { fill: api.visual("color"), stroke: api.visual("color") });
  }
  if (shape == "whisker") return line([at(a, low), at(a, high)]);
  if (shape == "interval") {
    const shown = hiddenOrShown(chart), bars = series.filter((b) => b.type == "bar" && !b.stack && shown[b.name] != false);
    const place = bars.filter((b) => series.indexOf(b) < series.indexOf(s)).length - 1;
    const shift = bars.length && api.barLayout({ count: bars.length, barGap: "10%", barCategoryGap: "30%" })[place].offsetCenter;
    const [l, middle] = at(low, a), [r] = at(high, a), m = middle + shift;
    return line([[l, m - 3], [l, m + 3], [l, m], [r, m], [r, m - 3], [r, m + 3]]);
  }
  // A band is one polygon for each stretch without a gap, drawn by the stretch's first point.
  if (i && !rows[i - 1].includes(null)) return;
  const end = rows.findIndex((row, k) => k > i && row.includes(null)), run = rows.slice(i, end < 0 ? undefined : end);
  return area([...run.map((p) => at(p[0], p[1])), ...run.reverse().map((p) => at(p[0], p[2]))], { fill: stroke, opacity: 0.22 });
};

// styleMarks returns the margin that the marks need on the right. Their labels stand outside the plot, clear of the
// curves, unless they would take too much of its width.
const styleMarks = ({ markLine, data }, { option, heat }, names, text, paper, width) => {
  const categories = option.yAxis.data;
  let right = 0;
  for (const mark of markLine.data ?? []) {
    const size = measure(mark.name, "11px") + 6;
    if ("xAxis" in mark) {
      const share = (mark.xAxis - data[0]?.[0]) / (data[1]?.[0] - data[0]?.[0]);
      const align = categories ? "center" : share < 0.1 ? "left" : share > 0.9 ? "right" : "center";
      mark.label = { position: categories ? "start" : "end", distance: 3, align };
    } else if (!heat && size < width / 6) [mark.label, right] = [{ position: "end", distance: 4 }, Math.max(right, size)];
  }
  Object.assign(markLine, { symbol: "none", silent: true, precision: 20, lineStyle: { color: text.color, opacity: 0.6 },
    label: { ...text, fontSize: 11, opacity: 1, position: "insideEndTop", textBorderColor: paper, textBorderWidth: 3, formatter: (p) => names.rich(p.name) } });
  return right;
};

const levelOf = (heat, side, v) => heat?.levels?.[side]?.[v] ?? v;

// ECharts' own tooltip drops series whose points lie at other X values, so each is looked up here.
const tooltipOf = (el, chart, { option: { xAxis, yAxis, series }, trace, heat }, names) => ([{ axisValue, dataIndex }]) => {
  const shown = hiddenOrShown(chart), visible = series.filter((s) => !s.helper && shown[s.name] != false);
  const entry = (s, value) => `<br><span style="color:${s.stroke}">●</span> ${names.html(s.name)} <b>${value}</b>`;
  const range = (p) => `${short(p[1])} to ${short(p[2])}`;
  const pair = (name, v) => `${names.html(name)} = ${typeof v == "string" ? echarts.format.encodeHTML(v) : short(v)}`;
  if (yAxis.data) {
    return names.html(axisValue) + visible.filter((s) => !s.data[dataIndex].includes(null))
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

  const grid = chart.getModel().getComponent("grid").coordinateSystem.getCartesians()[0], [mx, my] = el.pointer ?? [0, 0];
  let nearest = [], least = Infinity;
  for (const s of heat ? [series[0]] : visible.filter((s) => !s.shape)) {
    s.data.forEach((p, i) => {
      const [x, y] = grid.dataToPoint(p), distance = Math.hypot(x - mx, y - my);
      if (p[0] != null && p[1] != null && distance < least) [nearest, least] = [[s, p, i], distance];
    });
  }
  const [s, p, i] = nearest;
  return s ? [names.html(s.labels?.[i] || s.name), pair(xAxis.name ?? "x", levelOf(heat, 0, p[0])),
    pair(yAxis.name ?? "y", levelOf(heat, 1, p[1])), heat && pair(heat.label || "z", p[2])].filter(Boolean).join("<br>") : "";
};
