// The figures of the results. Each spot is known by its index in data.spots.

const state = { comparison: data.comparisons[0], spot: null };
const FIGURE_HEIGHT = data.picture ? 260 : 320;
const CALLS = { "-1": "down", 1: "up", 2: "found" };
const callOf = (i) => CALLS[state.comparison.call[i]];
const spotColour = (i) => data.colours[callOf(i)] ?? FAINT;
const fixed = (value) => value.toFixed(2).replace("-", "\u2212");
const probability = (p) => p === 0 ? "0"
  : p < 0.001 ? p.toExponential(1).replace("-", "\u2212") : p.toPrecision(2);
// Three figures; or more for a slope, whose change per unit may be tiny.
function foldText(log2) {
  const fold = 2 ** Math.abs(log2);
  const sign = state.comparison.unsigned ? "" : log2 < 0 ? "\u2212" : "+";
  const figures = state.comparison.unit && fold > 1
    ? clamp(2 - Math.floor(Math.log10(fold - 1)), 3, 10) : 3;
  return sign + (fold < 999 ? fold.toPrecision(figures) : +fold.toPrecision(3));
}
const intervalText = (i) => [state.comparison.ci_low, state.comparison.ci_high]
  .map((limit) => foldText(limit[i])).join(" to ");

// A spot that one side lacks has changed by at least this much.
function changeText(i) {
  const { log2_fc, bound } = state.comparison;
  const sign = !bound.includes(i) ? "" : log2_fc[i] < 0 ? "\u2264 " : "\u2265 ";
  return sign + foldText(log2_fc[i]);
}

// The inverse of pack_values() in R: two base-64 digits per value.
function abundance(spot, sample) {
  const at = 2 * (spot * data.samples.length + sample);
  const digit = (k) => data.abundance.digits.indexOf(data.abundance.values[k]);
  const code = 64 * digit(at) + digit(at + 1);
  return code === 0 ? null : (code - 2048) / 100;
}

const changeName = () =>
  state.comparison.unsigned ? "Largest fold difference" : "Fold change";

function describeSpot(i) {
  const { ci_low, fdr, fdr_overall, log2_fc, note, unit } = state.comparison;
  if (!known(fdr[i])) return `Not tested. ${note?.[i] ?? ""}`;
  const detail = known(ci_low?.[i]) ? intervalText(i) : note?.[i];
  const change = known(log2_fc[i]) &&
    [changeName(), changeText(i), unit, detail && `(${detail})`]
      .filter(Boolean).join(" ");
  return [
    change, `FDR ${probability(fdr[i])}`,
    fdr_overall?.[i] > fdr[i] && `overall ${probability(fdr_overall[i])}`,
  ].filter(Boolean).join(", ");
}

// Without identifications, the spot table's first text may name the protein.
const captions = data.spots?.caption ??
  data.spots?.details.find(({ type }) => type === "text")?.values;
const spotName = (i) => [data.spots.id[i], captions?.[i]]
  .filter(Boolean).map((text) => shorten(text, 48)).join(" \u00b7 ");

// For each scatter plot, the function that moves its ring to the chosen spot.
const rings = {};

const dotLook = (i, radius) => ({
  r: radius + (callOf(i) ? 0.7 : 0), fill: spotColour(i),
  "fill-opacity": callOf(i) ? 0.9 : 0.5,
});

// `look(i)` gives the attributes of a spot's circle.
function scatter(id, plot, xs, ys, look) {
  const shown = indices(xs.length).filter((i) => known(xs[i]) && known(ys[i]));
  for (const changed of [false, true]) {
    for (const i of shown.filter((spot) => known(callOf(spot)) === changed)) {
      plot.dot(xs[i], ys[i], { ...look(i), "data-spot": i });
    }
  }
  const ring = svg(plot.root, "circle", {
    class: "ring", r: 8, fill: "none", stroke: INK, "stroke-width": 2,
  });
  rings[id] = (i) => {
    const visible = known(xs[i]) && known(ys[i]);
    ring.setAttribute("visibility", visible ? "visible" : "hidden");
    if (!visible) return;
    ring.setAttribute("cx", plot.X(xs[i]).toFixed(1));
    ring.setAttribute("cy", plot.Y(ys[i]).toFixed(1));
  };
  const nearest = (event) => {
    if (event.target.dataset.spot) return Number(event.target.dataset.spot);
    const at = pointer(plot.root, event);
    let best = null, least = 14;
    for (const i of shown) {
      const gap = Math.hypot(plot.X(xs[i]) - at.x, plot.Y(ys[i]) - at.y);
      if (gap < least) [best, least] = [i, gap];
    }
    return best;
  };
  makeChoosable(plot.root, nearest);
}

function makeChoosable(root, spotAt) {
  root.tip = (event) => {
    const i = spotAt(event);
    root.style.cursor = known(i) ? "pointer" : "";
    return known(i) ? `${spotName(i)}\n${describeSpot(i)}` : null;
  };
  root.addEventListener("click", (event) => {
    const i = spotAt(event);
    if (known(i)) choose(i);
  });
}

function drawVolcano() {
  const { log2_fc, p, call, edge, unsigned } = state.comparison;
  const [side, top] = edge.map((limit) => limit ?? Infinity);
  const evidence = p.map((v) => known(v) ? -Math.log10(Math.max(v, 1e-300)) : v);
  const xs = log2_fc.map((v) => known(v) ? clamp(v, -side, side) : v);
  const ys = evidence.map((v) => known(v) ? Math.min(v, top) : v);
  const reach = Math.max(...extent(xs).map(Math.abs));
  const x = [unsigned ? 0 : -reach, reach], host = byId("volcano");
  const plot = chart(host, {
    x, y: [0, extent([0, 2, ...extent(ys, 0.001)])[1]], height: FIGURE_HEIGHT,
    xLabel: unsigned ? "largest log2 difference" : "log2 fold change",
    yLabel: "\u2212log10 p",
  });
  const lowest = ys.reduce(
    (least, y, i) => call[i] ? Math.min(least, y) : least, Infinity
  );
  if (lowest < Infinity) {
    plot.line(x, [lowest, lowest], MUTED, { "stroke-dasharray": "4 4" });
  }
  scatter("volcano", plot, xs, ys, (i) => dotLook(i, p.length > 500 ? 2 : 2.8));
  const wild = indices(p.length).filter((i) =>
    known(xs[i]) && known(ys[i]) && (xs[i] !== log2_fc[i] || ys[i] < evidence[i]));
  for (const i of wild) {
    mark(plot.root, plot.X(xs[i]), plot.Y(ys[i]), 1, { 1: spotColour(i) });
  }
  if (wild.length > 0) {
    html(host, "p", { class: "hint" }, "A triangle is far off the scale: " +
      wild.map((i) => shorten(data.spots.id[i], 20)).join(", ") + ".");
  }
}

function drawHeatmap() {
  const host = byId("heatmap"), { spots, samples, limit } = state.comparison.heat;
  host.replaceChildren();
  if (spots.length === 0) {
    html(host, "p", {}, "No spot could be tested in this comparison.");
    return;
  }
  const centres = spots.map((spot) =>
    mean(samples.map((k) => abundance(spot, k)).filter(known)));
  const value = (column, row) => {
    const v = abundance(spots[row], samples[column]);
    return known(v) ? v - centres[row] : null;
  };
  const names = samples.map((k) => data.images.name[data.samples[k]]);
  const { strips } = data, STRIP = 1.6;
  const plot = chart(host, {
    x: [0, samples.length], y: [spots.length, -STRIP * strips.of.length],
    left: 80, height: 12 * (spots.length + STRIP * strips.of.length) + 80,
    xTicks: samples.length * 13 < host.clientWidth - 90
      ? names.map((name, k) => [k + 0.5, name]) : [],
    yTicks: spots.map((i, row) => [row + 0.5, shorten(data.spots.id[i], 10)]),
  });
  plot.root.setAttribute("aria-label", "Heat map");
  strips.of.forEach((of, row) => samples.forEach((k, column) => {
    plot.box(column, column + 1, -STRIP * row - 0.4, -STRIP * (row + 1),
      strips.colours[of[k]]).tip = describeImage(data.samples[k]);
  }));
  svg(plot.root, "image", {
    href: raster(samples.length, spots.length, value, limit, 200),
    x: plot.X(0), width: plot.X(samples.length) - plot.X(0),
    y: plot.Y(0), height: plot.Y(spots.length) - plot.Y(0),
    preserveAspectRatio: "none", style: "image-rendering: pixelated",
  });
  makeChoosable(plot.root, (event) => spots[Math.floor(
    (pointer(plot.root, event).y - plot.Y(0)) / (plot.Y(1) - plot.Y(0))
  )]);
  colourKeys(host, strips);
  ramp(host, limit, "log2 from the spot's mean; grey is missing");
}

function drawPValues() {
  const bars = state.comparison.histogram, width = 1 / bars.length;
  const plot = chart(byId("p-values"), {
    x: [0, 1], y: [0, extent([0, 1, ...bars])[1]], xLabel: "p", yLabel: "spots",
  });
  bars.forEach((n, k) => {
    plot.box((k + 0.04) * width, (k + 0.96) * width, 0, n, FAINT).tip = count(n);
  });
  plot.line([0, 1], [mean(bars), mean(bars)], INK, { "stroke-dasharray": "4 4" });
}
