"use strict";

// Draws what ora2spice/report/ has packed into the page. No text from a user's file passes here.
const numbers = JSON.parse(document.getElementById("numbers").textContent);

const DATA = "#f5bd62", MODEL = "#123a73", ERROR = "#c8446a";
const SKY = "#8fb8e8", RULE = "#e6eaef", FAINT = "#5d6b7c";
const line = (color, width, more) => ({ mode: "lines", line: { color, width }, ...more });
const STYLES = {
  "data": line(DATA, 4.5),
  "model": line(MODEL, 1.3),
  "error": line(ERROR, 1.1),
  "minor data": line("#bfe3dc", 4),
  "minor model": line("#1d7a72", 1),
  "minor error": line("#1d7a72", 0.8),
  "eye data": line(DATA, 2.5, { hoverinfo: "skip" }),
  "eye model": line(MODEL, 0.5, { hoverinfo: "skip" }),
  "density": {
    type: "heatmap", showscale: false, hoverinfo: "x+y", zsmooth: false,
    colorscale: [[0, SKY], [0.6, MODEL], [1, "#050f24"]],
  },
  "target": { mode: "lines", line: { color: ERROR, width: 1.3, dash: "dash" } },
  "near end": line(ERROR, 1),
  "far end": line("#1d7a72", 1),
  "dots": { mode: "markers", marker: { size: 8, opacity: 0.85 } },
  "steps": line(MODEL, 1.3, { mode: "lines+markers" }),
  "cut": { mode: "markers+text", cliponaxis: false, textfont: { color: ERROR, size: 11 } },
  "chosen": { mode: "markers", marker: { color: ERROR, size: 14, symbol: "diamond" } },
};
// Data that stands alone has no model to lie under.
if (!numbers.model) {
  Object.assign(STYLES, { "data": STYLES.model, "minor data": STYLES["minor model"] });
}

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

function unpack(text, Kind = Float32Array) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  return new Kind(bytes.buffer);
}

function rowsOf(values, count) {
  const width = values.length / count;
  return Array.from({ length: count }, (_, k) => [...values.subarray(k * width, (k + 1) * width)]);
}

function axis({ title, unit = "", log = false, limits = null }, more) {
  return {
    title: { text: title, standoff: 8 },
    type: log ? "log" : "linear",
    exponentformat: unit && unit !== "%" ? "SI" : "none",
    minexponent: 1,
    minorloglabels: "complete",
    ticksuffix: unit,
    nticks: log ? 6 : 0,
    ticklabelstandoff: 4,
    gridcolor: RULE,
    zeroline: false,
    automargin: true,
    ...(limits && { range: limits }),
    ...more,
  };
}

function layout(more) {
  return {
    margin: { l: 64, r: 32, t: 36, b: 44 },
    modebar: { orientation: "v" },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: FAINT },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    showlegend: true,
    colorway: [MODEL, "#e09a22"],
    ...more,
  };
}

// Curves of one name share a legend entry.
function styled(curves) {
  return curves.map(({ role, ...curve }, place) => ({
    ...structuredClone(STYLES[role]),
    ...curve,
    legendgroup: curve.name,
    legendrank: role.startsWith("minor") ? 2 : 1,
    showlegend: curves.findIndex((other) => other.name === curve.name) === place,
  }));
}

// A target such as "0.01", "10m" or "10 mohm"; null for anything else.
function readOhms(text) {
  const [, digits, prefix] = text.trim().match(/^([\d.]+(?:e-?\d+)?) *([kmuµ]?)(?:ohms?|Ω)?$/) ?? [];
  return digits * { "k": 1e3, "": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6 }[prefix] || null;
}

function marks({ band, mark }, limit) {
  const shapes = [], across = { xref: "paper", x0: 0, x1: 1 }, up = { yref: "paper", y0: 0, y1: 1 };
  const rule = (color, dash) => ({ type: "line", line: { color, width: 1, dash } });
  if (band) {
    const look = { type: "rect", layer: "below", fillcolor: SKY, opacity: 0.14, line: { width: 0 } };
    shapes.push({ ...look, ...up, x0: band[0], x1: band[1] });
  }
  if (limit !== null) shapes.push({ ...rule(ERROR, "dash"), ...across, y0: limit, y1: limit });
  if (mark !== null) shapes.push({ ...rule(FAINT, "dot"), ...up, x0: mark, x1: mark });
  return shapes;
}

// At a null an error or a delay has no bound, and would flatten the rest.
function trimmed(settings, curves) {
  if (!settings.trimmed) return settings;
  const values = Float32Array.from(curves.flatMap(({ y }) => [...y]).filter(Number.isFinite)).sort();
  const [low, high] = [0.02, 0.98].map((share) => values[Math.floor(share * values.length)]);
  const room = Math.max(high - low, Math.abs(high) / 20);
  const [least, most] = [values[0] - room / 10, values.at(-1) + room / 10];
  const limits = [Math.max(low - room, least), Math.min(high + room, most)];
  return { ...settings, limits: room > 0 ? limits : null };
}

// A triangle at the axis's end for each peak that lies beyond it. The highest is labelled.
function cutPeaks({ limits, unit = "", trimmed }, curves) {
  if (!trimmed || !limits) return [];
  return [[limits[1], 1, "up"], [limits[0], -1, "down"]].flatMap(([end, sign, way]) => {
    const peaks = curves.flatMap(({ x, y }) => {
      const found = [], beyond = (k) => sign * (y[k] - end) > 0;
      y.forEach((value, k) => {
        if (!beyond(k)) return;
        if (!beyond(k - 1)) found.push([x[k], value]);
        else if (sign * value > sign * found.at(-1)[1]) found[found.length - 1] = [x[k], value];
      });
      return found;
    });
    if (!peaks.length) return [];
    const values = peaks.map(([, value]) => value);
    const highest = values.indexOf(sign * Math.max(...values.map((value) => sign * value)));
    const digits = `%{customdata:.2~${unit === "s" ? "s" : "r"}}${unit}`;
    return [{
      name: "Off scale", role: "cut", yaxis: curves[0].yaxis,
      x: peaks.map(([x]) => x), y: values.map(() => end), customdata: values,
      marker: { color: ERROR, size: 8, symbol: `triangle-${way}` },
      texttemplate: values.map((_, k) => (k === highest ? ` ${digits}` : "")),
      textposition: sign > 0 ? "top center" : "middle right",
      hovertemplate: digits,
    }];
  });
}

function cartesian(chart, view, limit) {
  const curves = view.map((curve) => ({
    ...curve,
    x: unpack(curve.x, Float64Array),
    y: unpack(curve.y),
    ...(curve.z && { z: rowsOf(unpack(curve.z), unpack(curve.y).length) }),
    ...(curve.role.endsWith("error") && { yaxis: "y2" }),
  }));
  const [above, below] = [undefined, "y2"].map((y) => curves.filter(({ yaxis }) => yaxis === y));
  const upper = trimmed(chart.y, above), axes = { xaxis: axis(chart.x), yaxis: axis(upper) };
  curves.push(...cutPeaks(upper, above));
  if (chart.error) {
    const strip = trimmed(chart.error, below);
    axes.xaxis.anchor = "y2";
    axes.yaxis.domain = [0.3, 1];
    axes.yaxis2 = axis(strip, { domain: [0, 0.23] });
    curves.push(...cutPeaks(strip, below));
  }
  return [curves, { ...axes, shapes: marks(chart, limit) }];
}

function smith(view) {
  const curves = view.map(({ x, y, hertz, ...curve }) => ({
    ...curve,
    type: "scattersmith",
    real: [...unpack(x, Float64Array)],
    imag: [...unpack(y)],
    customdata: [...unpack(hertz, Float64Array)],
    hovertemplate: "%{customdata:.5~s}Hz: %{real:.3~f} + j %{imag:.3~f}",
  }));
  const grid = { gridcolor: RULE, linecolor: FAINT };
  return [curves, { smith: { realaxis: grid, imaginaryaxis: grid } }];
}

function drawChart(chart) {
  const card = document.getElementById(chart.key), plot = card.querySelector(".plot");
  const choice = card.querySelector("select"), target = card.querySelector("input");
  if (target && chart.limit !== null) {
    target.value = chart.limit < 1 ? `${+(1e3 * chart.limit).toPrecision(6)}m` : chart.limit;
  }
  const draw = () => {
    const view = chart.views[choice ? choice.selectedIndex : 0];
    const limit = target ? readOhms(target.value) : chart.limit;
    const [curves, more] = chart.form === "smith" ? smith(view) : cartesian(chart, view, limit);
    return Plotly.react(plot, styled(curves), layout(more), CONFIG);
  };
  choice?.addEventListener("change", draw);
  target?.addEventListener("input", draw);
  return draw();
}

// The entry picker.

const { ports, samples, mirrored, first } = numbers.entries;
const scores = unpack(numbers.entries.scores);
const groups = numbers.entries.groups.map((group) => ({
  entries: group.entries,
  hertz: unpack(group.hertz, Float64Array),
  data: unpack(group.data),
  // Errors come as the upper halves of single-precision numbers.
  error: group.error && new Float32Array(
    new Uint32Array(unpack(group.error, Uint16Array)).map((half) => half << 16).buffer
  ),
}));
const part = (name) => document.getElementById(`entry-${name}`);
const decibels = ([re, im]) => 20 * Math.log10(Math.hypot(re, im));
const degrees = ([re, im]) => Math.atan2(im, re) * 180 / Math.PI;

function entryCurves(group, place) {
  const x = group.hertz, start = 2 * x.length * place;
  const read = (all) => Array.from(x, (_, k) => [all[start + 2 * k], all[start + 2 * k + 1]]);
  const both = (name, role, values) => [
    { name, role, x, y: values.map(decibels) },
    { name, role, x, y: values.map(degrees), yaxis: "y2" },
  ];
  const data = read(group.data);
  if (!group.error) return both("Data", "data", data);
  const error = read(group.error);
  const model = data.map(([re, im], k) => [re + error[k][0], im + error[k][1]]);
  const lag = model.map((value, k) => (degrees(value) - degrees(data[k]) + 540) % 360 - 180);
  return [
    ...both("Data", "data", data),
    ...both(numbers.model, "model", model),
    { name: "Error", role: "error", x, y: error.map(decibels), yaxis: "y3" },
    { name: "Error", role: "error", x, y: lag, yaxis: "y4" },
  ];
}

function entryLayout() {
  const titles = ["Magnitude (dB)", "Phase (°)", "Error (dB)", "Phase error (°)"];
  const rows = numbers.model
    ? [[0.66, 1], [0.19, 0.39], [0.44, 0.61], [0, 0.14]]
    : [[0.42, 1], [0, 0.36]];
  const frequency = { title: "Frequency", unit: "Hz", log: numbers.entries.log };
  // The zoom in frequency survives a change of entry.
  const axes = { xaxis: axis(frequency, { anchor: `y${rows.length}`, uirevision: "kept" }) };
  rows.forEach((domain, k) => {
    axes[`yaxis${k ? k + 1 : ""}`] = axis({ title: titles[k] }, { domain });
  });
  return layout(axes);
}

function showEntry(row, column) {
  part("row").selectedIndex = row;
  part("column").selectedIndex = column;
  part("name").textContent = `S${row + 1}${Math.max(row, column) > 8 ? "," : ""}${column + 1}`;
  const entry = mirrored && column > row ? column * ports + row : row * ports + column;
  const group = groups.find((some) => some.entries.includes(entry));
  let note = numbers.model ? `This entry's RMS error is ${scores[row * ports + column].toExponential(2)}.` : "";
  if (!group) {
    note += " To keep the page small, it has no curve for this entry. Fit with --ports to see it.";
  } else if (group.hertz.length < samples) {
    note += ` To keep the page small, ${group.hertz.length} of ${samples} samples are drawn.`;
  }
  part("note").textContent = note;
  const curves = group ? entryCurves(group, group.entries.indexOf(entry)) : [];
  const frame = { x0: column + 0.5, x1: column + 1.5, y0: row + 0.5, y1: row + 1.5 };
  return Promise.all([
    Plotly.react(part("plot"), styled(curves), entryLayout(), CONFIG),
    Plotly.relayout(part("map"), { shapes: [{ ...frame, line: { color: ERROR, width: 2.5 } }] }),
  ]);
}

async function drawPicker() {
  const rows = rowsOf(scores, ports);
  // At least 20 dB of colour, so that entries which are alike look alike.
  const levels = rows.map((row) => row.map((score) => Math.max(decibels([score, 0]), -200)));
  const zmax = Math.max(...levels.map((row) => Math.max(...row))) + 5;
  const zmin = Math.min(...levels.map((row) => Math.min(...row)), zmax - 20);
  const gap = ports <= 16 ? 2 : 0;
  const map = {
    type: "heatmap", x0: 1, y0: 1, xgap: gap, ygap: gap,
    z: levels, zmin, zmax,
    text: rows.map((row) => row.map((score) => score.toExponential(2))),
    hovertemplate: "S%{y},%{x}: %{text}<extra></extra>",
    colorscale: [[0, "#eaf1fb"], [0.5, SKY], [1, MODEL]],
    colorbar: {
      orientation: "h", y: 0, yanchor: "top", thickness: 8, outlinewidth: 0,
      ticksuffix: " dB", nticks: 5,
    },
  };
  const side = { dtick: Math.ceil(ports / 10), showgrid: false, zeroline: false, ticks: "" };
  await Plotly.newPlot(part("map"), [map], layout({
    margin: { l: 28, r: 4, t: 24, b: 40 },
    showlegend: false,
    xaxis: { ...side, side: "top" },
    yaxis: { ...side, autorange: "reversed" },
  }), { ...CONFIG, displayModeBar: false });

  const showFirst = () => showEntry(Math.floor(first / ports), first % ports);
  const showChosen = () => showEntry(part("row").selectedIndex, part("column").selectedIndex);
  part("map").on("plotly_click", ({ points }) => showEntry(points[0].y - 1, points[0].x - 1));
  part("row").addEventListener("change", showChosen);
  part("column").addEventListener("change", showChosen);
  part("first").addEventListener("click", showFirst);
  return showFirst();
}

Promise.all([drawPicker(), ...numbers.charts.map(drawChart)]).then(() => {
  document.body.dataset.drawn = "yes";
});
