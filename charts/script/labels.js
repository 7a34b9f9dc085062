// Gives each labelled point the nearest place inside the plot where its label covers no other label or point, and if
// it can, no line. A label that finds no place is left to the tooltip.
const placeLabels = (chart, series, widthOf) => {
  const model = chart.getModel(), system = model.getSeriesByIndex(series.findIndex((s) => s.labels)).coordinateSystem;
  const area = system.getArea(), taken = [], lines = [], wanted = [], places = new Map();
  series.forEach((s, k) => {
    if (s.shape || s.helper || model.isSeriesFiltered(model.getSeriesByIndex(k))) return;
    const points = s.data.map((p) => (p.includes(null) ? [NaN, NaN] : system.dataToPoint(p)));
    points.forEach(([x, y], i) => {
      if (s.type == "line" && i && points.length < 200) lines.push([points[i - 1], [x, y]]);
      if (!s.labels || !area.contain(x, y)) return;
      taken.push([x - 6, y - 6, x + 6, y + 6]);
      if (s.labels[i]) wanted.push([k + ":" + i, x, y, widthOf(s.labels[i]) / 2 + 2]);
    });
  });

  const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  const crosses = ([l, t, r, b], [[x0, y0], [x1, y1]]) =>
    overlap([l, t, r, b], [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)]) &&
    Math.abs([[l, t], [l, b], [r, t], [r, b]].reduce((sum, [x, y]) => sum + Math.sign((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)), 0)) < 4;
  const around = Array.from({ length: 36 }, (_, k) => [Math.cos((k + 0.5) * Math.PI / 18), -Math.sin((k + 0.5) * Math.PI / 18)]);
  const directions = [[0, -1], [1, 0], [-1, 0], [0, 1], ...around];
  const boxes = [];
  // Short labels go first, as they leave most room for the others and their leaders.
  for (const [key, x, y, half] of wanted.sort((a, b) => a[3] - b[3])) {
    let best = null;
    for (let reach = 7; reach < 200 && !(best?.cost <= reach); reach += 9) {
      for (const [dx, dy] of directions) {
        const end = [x + dx * reach, y + dy * reach], cx = end[0] + Math.sign(dx) * half, cy = end[1] + (dx ? 0 : dy * 7);
        const box = [cx - half, cy - 7, cx + half, cy + 7], leader = [[x, y], end];
        const inside = area.contain(box[0], box[3]) && area.contain(box[2], box[3]) && box[1] > area.y - 14;
        if (!inside || taken.some((other) => overlap(box, other))) continue;
        const cost = reach + 100 * lines.filter((line) => crosses(box, line)).length + 150 * boxes.filter((other) => crosses(other, leader)).length;
        if (!(best?.cost <= cost)) best = { cost, box, x: cx, y: cy, leader: reach > 7 && leader };
      }
    }
    if (!best) continue;
    places.set(key, best);
    taken.push(best.box);
    boxes.push(best.box);
    if (best.leader) lines.push(best.leader);
  }
  return places;
};

const addLabels = (chart, series, names, text) => {
  const labelled = series.filter((s) => s.labels), crowd = labelled.flatMap((s) => s.labels).length > 100;
  let places;
  const layout = ({ seriesIndex, dataIndex }) => {
    // ECharts asks for all labels in one go, whenever it draws.
    if (!places) queueMicrotask(() => (places = null));
    places ??= placeLabels(chart, series, (label) => measure(names.plain(label)));
    const { x, y, leader } = places.get(seriesIndex + ":" + dataIndex) ?? { x: -1e4, y: -1e4 };
    return { x, y, align: "center", verticalAlign: "middle", labelLinePoints: leader || [[x, y], [x, y]] };
  };
  for (const s of labelled) {
    s.label = { show: true, position: "top", ...text, formatter: (p) => names.rich(s.labels[p.dataIndex]) };
    s.labelLine = { show: !crowd, lineStyle: { color: "#888" } };
    s.labelLayout = crowd ? { hideOverlap: true } : layout;
  }
};
