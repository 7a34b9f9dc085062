const extentOf = (chart, side, k) => chart.getModel()?.getComponent(side, k)?.axis?.scale.getExtent();

// styleAxis completes an axis. Ticks are given for a logarithmic one, and levels for one that counts strata.
const styleAxis = (axis, extent, ticks, levels, names, text, width, ruled) => {
  // An end of the axis that is no round number or year gets no label, which would crowd its neighbour.
  const round = (v) => v == null || (v % 5 == 0 && v < 3000) || Math.abs(v - +v.toPrecision(2)) <= 1e-9 * Math.abs(v);
  const rule = { lineStyle: { color: "#888" } }, tick = (v) => tickText(v, extent() ?? [v, v], axis.type == "log");
  // The offset parts an axis from the plot, so that it hides no curve that runs along the edge.
  const styled = { ...axis, offset: ruled && !axis.data ? 6 : 0, name: names.rich(axis.name), nameLocation: "middle", nameGap: 26, nameTextStyle: text,
    axisLine: { ...rule, show: true, onZero: false }, axisTick: { ...rule, show: !axis.data },
    splitLine: { show: ruled && !axis.data, lineStyle: { color: "#8883" } },
    axisLabel: axis.data ? { ...text, interval: 0, formatter: (name) => names.rich(fitted(name, width / 3, names)) } :
      { color: text.color, fontSize: 11, hideOverlap: true, formatter: tick, showMinLabel: round(axis.min), showMaxLabel: round(axis.max) } };
  const customValues = levels ? [...levels.keys()].filter((k) => k % Math.ceil(levels.length / 10) == 0) : ticks;
  if (customValues) {
    styled.axisTick.customValues = customValues;
    Object.assign(styled.axisLabel, { customValues, showMinLabel: true, showMaxLabel: true,
      formatter: (v) => (levels ? levels[v] ?? "" : tick(ticks.includes(v) ? v : +v.toPrecision(2))) });
  }
  return styled;
};

const fitted = (label, width, names) => {
  const share = width / measure(names.plain(label));
  return share < 1 ? [...label].slice(0, label.length * share - 1).join("") + "…" : label;
};

// wrapped breaks a title into at most four lines of a width, and a word only if it is longer than a line.
const wrapped = (title, width, names) => {
  const lines = [""], fits = (line) => measure(names.plain(line), "bold 13px") <= width;
  for (const part of title.split(/(\s)/).flatMap((word) => (fits(word) ? word.replace(/\s/, " ") : [...word]))) {
    if (fits(lines.at(-1) + part)) lines[lines.length - 1] += part;
    else lines.push(part.trim());
  }
  return lines[4] ? [...lines.slice(0, 3), lines[3].slice(0, -2) + "…"] : lines.slice(0, 4);
};

// legendOf returns a panel's legend, and the height of its rows.
const legendOf = (series, said, names, text, width) => {
  const all = [...new Set(series.map((s) => s.name).filter(Boolean))], listed = all.length > 1 || !said.includes(all[0]) ? all : [];
  let rows = 0, used = Infinity;
  for (const name of listed) {
    const size = measure(names.plain(name)) + 37;
    if ((used += size) > width - 10) [rows, used] = [rows + 1, size];
  }
  const entry = (name) => ({ name, itemStyle: series.find((s) => s.name == name).type == "line" ? { opacity: 0 } : {} });
  return { show: rows > 0, type: rows > 4 ? "scroll" : "plain", data: all.map(entry), formatter: names.rich, left: 0, room: 24 * (rows > 4 ? 1 : rows),
    itemWidth: 22, itemHeight: 10, textStyle: text, pageTextStyle: { color: text.color }, inactiveColor: "#8888" };
};

// optionOf turns an element's plot into ECharts' option.
const optionOf = (el, chart, color, paper, selected) => {
  const spec = JSON.parse(el.dataset.spec), { option, heat, ticks, other } = spec, { xAxis, yAxis, series } = option;
  const names = notation(spec.symbols), text = { color, fontSize: 12, ...names.style(color) };
  const width = chart.getWidth(), height = chart.getHeight(), title = option.title.text ?? "";
  unpack(spec, color);

  // On the other scale all curves share one panel.
  const switched = el.switched && other, log = (yAxis.type == "log") != !!switched, toLog = switched && log;
  const scale = switched ? { type: toLog ? "log" : "value", min: other.min, max: other.max } : {};
  const panels = (!switched && spec.panels) || [{ name: yAxis.name, scale: yAxis.scale, ...scale }];
  let right = heat ? 84 : 20, omitted = 0;
  const drawn = series.map((s) => {
    if (switched) s.panel = 0;
    if (toLog && s.markLine) s.markLine.data = s.markLine.data?.filter((mark) => !(mark.yAxis <= 0));
    if (s.markLine) right = Math.max(right, styleMarks(s, spec, names, text, paper, width));
    // The tooltip and the CSV read the series itself, which keeps what a logarithmic axis cannot show.
    const placed = (p) => xAxis.type == "log" && p[0] <= 0 ? p.map(() => null) :
      log && !s.shape && p[1] != null && p[1] <= 0 ? ((omitted += toLog && !s.helper ? 1 : 0), [p[0], null]) : p;
    const data = yAxis.data ? s.data : s.data.map(placed);
    return { ...s, data, xAxisIndex: s.panel, yAxisIndex: s.panel,
      renderItem: s.shape && shapeOf(chart, s, data, spec, log ? (switched ? other : yAxis).min : -Infinity) };
  });
  addLabels(chart, drawn, names, text);

  // The title wraps beside the toolbox, each legend takes the rows it needs, and the panels share the rest.
  const titleLines = wrapped(title, width - 138, names);
  const legend = panels.map((_, k) => legendOf(series.filter((s) => !s.helper && s.panel == k), panels[1] ? [] : [title, yAxis.name], names, text, width));
  let top = 12 + 16 * titleLines.length;
  const foot = (xAxis.name ? 32 : 14) + (omitted ? 16 : 0), tickRoom = 20;
  const each = (height - top - foot - tickRoom - legend.reduce((sum, { room }) => sum + room + 12, 0) - 12 * (panels.length - 1)) / panels.length;
  const graphic = [], grid = panels.map(({ name }, k) => {
    Object.assign(legend[k], { top: top - 4, selected });
    const start = top + legend[k].room + 12;
    top = start + each + 12;
    graphic.push({ type: "text", x: 3, y: start + each / 2, rotation: Math.PI / 2, silent: true,
      style: { text: names.rich(fitted(name ?? "", each + 40, names)), fill: color, fontSize: 12, align: "center", ...names.style(color) } });
    return { top: start, height: each + (panels[1] ? 0 : tickRoom), left: name ? 32 : 14, right, containLabel: !panels[1] };
  });
  if (omitted) {
    const remark = `Not drawn: ${number(omitted)} ${omitted > 1 ? "values that are" : "value that is"} not positive.`;
    graphic.push({ type: "text", left: 0, bottom: 0, silent: true, style: { text: remark, fill: "#888", fontSize: 11 } });
  }

  const axis = (side, base, k, marks) =>
    styleAxis({ ...base, gridIndex: k }, () => extentOf(chart, side ? "yAxis" : "xAxis", k), marks, heat?.levels?.[side], names, text, width, !heat);
  const xAxes = panels.map((_, k) => axis(0, xAxis, k, ticks[0]));
  for (const upper of xAxes.slice(0, -1)) Object.assign(upper, { name: "", axisLabel: { show: false } });
  const yAxes = panels.map((panel, k) => ({ ...axis(1, { ...yAxis, ...panel }, k, switched ? other.ticks : ticks[1]),
    name: "", splitNumber: each < 160 ? 3 : 5 }));
  return { ...option, series: drawn, grid, graphic, legend, xAxis: xAxes, yAxis: yAxes,
    title: { text: titleLines.map(names.rich).join("\n"), left: 0, top: 2, textStyle: { ...(names.rich(title).includes("{sub|") ? text : { color }), fontSize: 13, fontWeight: 600, lineHeight: 16 } },
    tooltip: { trigger: "axis", confine: true, formatter: tooltipOf(el, chart, spec, names), backgroundColor: paper, borderColor: "#888",
      textStyle: { color, fontSize: 12 }, axisPointer: { type: yAxis.data ? "shadow" : spec.trace ? "line" : "none" } },
    toolbox: toolboxOf(el, chart, spec, { color, fontSize: 12 }, paper),
    // This zoom does nothing itself, but ties the panels' X axes together.
    dataZoom: panels[1] && [{ type: "inside", disabled: true, filterMode: "none", xAxisIndex: [...panels.keys()] }],
    visualMap: heat && { min: heat.range[0], max: heat.range[1], seriesIndex: 0, dimension: 2, right: 0, top: "middle", itemWidth: 14, itemHeight: 200,
      text: [names.plain(heat.label) + "\n" + short(heat.range[1]), short(heat.range[0])], textStyle: { color, lineHeight: 16 }, textGap: 14, hoverLink: false,
      inRange: { color: ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"] } },
  };
};

// alignPanels starts all panels to the right of the widest tick label, which is known only once they are drawn.
const alignPanels = (chart) => {
  const axes = chart.getModel().findComponents({ mainType: "yAxis" }).map((model) => model.axis);
  if (axes.length < 2) return;
  const left = 40 + Math.max(...axes.flatMap((axis) => axis.getViewLabels().map((label) => measure(label.formattedLabel, "11px"))));
  chart.setOption({ grid: axes.map(() => ({ left })) });
};

// makeRoomForLastTick widens the right margin if the last label on the X axis would be cut off.
const makeRoomForLastTick = (chart) => {
  const model = chart.getModel(), grids = model.findComponents({ mainType: "grid" });
  const axis = model.findComponents({ mainType: "xAxis" }).at(-1).axis, last = axis.getViewLabels().at(-1);
  if (!last) return;
  const end = axis.toGlobalCoord(axis.dataToCoord(last.tickValue)) + measure(last.formattedLabel, "11px") / 2;
  if (end > chart.getWidth()) chart.setOption({ grid: grids.map((grid) => ({ right: grid.get("right") + end - chart.getWidth() + 2 })) });
};

const draw = (el) => {
  const color = getComputedStyle(el).color, width = el.clientWidth || 600, height = parseInt(el.style.height);
  let chart = echarts.getInstanceByDom(el);
  if (!chart) {
    chart = echarts.init(el, null, { width, height });
    for (const event of ["legendselectchanged", "datazoom"]) chart.on(event, () => alignPanels(chart));
  }
  if (chart.getWidth() != width || chart.getHeight() != height) chart.resize({ width, height });
  chart.setOption(optionOf(el, chart, color, background(el), hiddenOrShown(chart)), true);
  alignPanels(chart);
  makeRoomForLastTick(chart);
  el.look = [width, color] + "";
};
