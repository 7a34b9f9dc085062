// Numbers and names as a reader sees them. Numbers follow readableNumber in cell.go.
const needsPower = (size) => size > 0 && (size < 1e-4 || size >= 1e15);
const number = (v, powers = needsPower(Math.abs(v)), useGrouping = Math.abs(v) >= 1e4) => {
  if (!powers || !+v) return (+v + 0).toLocaleString("en", { maximumSignificantDigits: 15, useGrouping }).replace("-", "−");
  const [digits, power] = (+(+v).toPrecision(9)).toExponential().split("e");
  const raised = ("" + +power).replace(/./g, (c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻");
  return (digits == "1" ? "" : digits.replace("-", "−") + "×") + "10" + raised;
};
const short = (v) => (v == null ? "none" : number(+v.toPrecision(Math.abs(v) < 1e4 ? 5 : 7)));

// All the ticks of an axis are written in one way.
const tickText = (v, [low, high], log) => {
  const size = Math.max(Math.abs(low), Math.abs(high));
  return number(+(+v).toPrecision(12), size >= 1e15 || (log ? low < 1e-4 : size < 1e-3), size >= 1e4);
};

// notation writes the model's names in a text as symbols. Each is a letter or word, and perhaps a subscript.
const notation = (symbols) => {
  const known = new Map(Object.entries(symbols ?? {})), escape = echarts.format.encodeHTML;
  const write = (plain, lowered) => (text) => ("" + (text ?? "")).split(/([\p{L}_][\p{L}\p{N}_]*(?:\[[^\]]*\])?)/u).map((part) => {
    const [base, sub] = known.get(part) ?? [part];
    return plain(base) + (sub ? lowered(sub) : "");
  }).join("");
  // A space of no width keeps ECharts from reading a user's braces as a style.
  const inert = (s) => (known.size ? s.replace(/{/g, "{\u200b") : s);
  return {
    plain: write((s) => s, (s) => s),
    html: write(escape, (s) => `<sub>${escape(s)}</sub>`),
    rich: write(inert, (s) => `{sub|${s}}`),
    style: (color) => (known.size ? { rich: { sub: { color, fontSize: 10, padding: [6, 0, -1, 0.5] } } } : {}),
  };
};
const measure = (s, font = "12px") => echarts.format.getTextRect(s, font + " sans-serif").width;
