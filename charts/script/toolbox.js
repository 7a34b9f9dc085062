const download = (name, ...parts) => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 6e4);
};

const csvOf = ({ option: { xAxis, yAxis, series }, heat }) => {
  const data = series.filter((s) => !s.helper), categories = yAxis.data;
  const rows = heat ? [[xAxis.name, yAxis.name, heat.label], ...data[0].data.map(([x, y, z]) => [levelOf(heat, 0, x), levelOf(heat, 1, y), z])] : [
    ["series", categories ? "category" : xAxis.name ?? "x", (categories ? xAxis : yAxis).name ?? "y", ...(data.some((s) => s.shape) ? ["low", "high"] : [])],
    ...data.flatMap((s) => s.data.map((p, i) => [s.labels?.[i] || s.name, categories?.[i] ?? p[0], ...(s.shape ? [null, p[1], p[2]] : [p[categories ? 0 : 1]])])),
  ];
  const field = (v) => typeof v == "string" ? `"${v.replace(/^\s*[=+@-]/, "'$&").replace(/"/g, '""')}"` : v;
  return "\ufeff" + rows.map((row) => row.map(field) + "\n").join("");
};

// svgOf draws the chart again as it stands, zoomed or not, in black on white whatever the theme.
const svgOf = (el, chart) => {
  const copy = echarts.init(null, null, { renderer: "svg", ssr: true, width: chart.getWidth(), height: chart.getHeight() });
  const option = optionOf(el, copy, "#000", "#fff", hiddenOrShown(chart));
  if (chart.getOption().dataZoom?.some((zoom) => zoom.start > 0 || zoom.end < 100)) {
    for (const side of ["xAxis", "yAxis"]) {
      option[side].forEach((axis, k) => axis.data || ([axis.min, axis.max] = extentOf(chart, side, k)));
    }
  }
  copy.setOption({ ...option, backgroundColor: "#fff", toolbox: undefined, tooltip: undefined, dataZoom: undefined });
  alignPanels(copy);
  const svg = copy.renderToSVGString();
  copy.dispose();
  return svg;
};

const toolboxOf = (el, chart, spec, text, paper) => {
  const { option: { title, yAxis }, thinned, other } = spec, log = (yAxis.type == "log") != !!el.switched;
  const file = (title.text || "chart").replace(/[^\p{L}\p{N}]+/gu, "-");
  const switchScale = () => {
    el.switched = !el.switched;
    chart.dispatchAction({ type: "hideTip" });
    render(el);
  };
  return { top: 0, right: 2, itemSize: 12, itemGap: 4, showTitle: false, iconStyle: { borderColor: "#888" },
    tooltip: { show: true, confine: true, formatter: (p) => p.title, backgroundColor: paper, textStyle: text },
    feature: {
      myScale: { show: !!other, title: log ? "Linear scale" : "Logarithmic scale", onclick: switchScale,
        icon: "M0 0V12H12M2 10C3 4 6 2.5 12 2", iconStyle: log ? { borderColor: "#0c7bbf", borderWidth: 2 } : {} },
      dataZoom: { filterMode: "none", yAxisIndex: yAxis.data ? false : "all", title: { zoom: "Drag to zoom", back: "Undo zoom" } },
      saveAsImage: { name: file, pixelRatio: 3, backgroundColor: paper, title: "Download image" },
      mySVG: { title: "Download SVG", onclick: () => download(file + ".svg", svgOf(el, chart)),
        icon: "M0 9H3V12H0ZM9 0H12V3H9ZM1.5 9C1.5 2 10.5 10 10.5 3" },
      myCSV: { title: thinned ? "Download the thinned points as CSV" : "Download CSV", icon: "M0 0H12V12H0ZM0 4H12M0 8H12M4 0V12",
        onclick: () => download(file + (thinned ? "-thinned" : "") + ".csv", csvOf(spec)) },
    } };
};
