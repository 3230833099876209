// The table of spots, and the wiring that links it to the figures.

const PAGE = 12, NARROW = 700;
const view = { sort: "p", descending: false, page: 0, rows: [] };

// Each column has a `value` to sort by. It may have a `text` to show instead,
// or a way to `fill` its cell.
function numberColumn(key, title, values, format = String) {
  return values && {
    key, title, numeric: true, value: (i) => values[i],
    text: (i) => format(values[i], i),
  };
}
const textColumn = (key, title, values, fill) =>
  values && { key, title, fill, value: (i) => values[i] };

const clusterOf = data.clusters && Object.fromEntries(
  data.clusters.spots.map((spot, row) => [spot, data.clusters.of[row] + 1]));

function tableColumns() {
  const { comparison } = state, { spots } = data;
  const chance = (key, title, values = comparison[key]) =>
    numberColumn(key, title, values, probability);
  const protein = textColumn("protein", "Protein", spots.protein);
  const narrow = document.body.clientWidth < NARROW;
  return [
    textColumn("spot", "Spot", spots.id),
    !narrow && protein,
    numberColumn("fold", `${changeName()} ${comparison.unit ?? ""}`.trim(),
      comparison.log2_fc, (_, i) => changeText(i)),
    chance("p", "p"),
    chance("fdr", "FDR"),
    narrow && protein,
    chance("fdr_overall", "Overall FDR"),
    numberColumn("fdr_star", "FDR*", comparison.fdr_star, (rate) =>
      rate > 0 ? probability(rate) : `< ${probability(1 / data.permutations)}`),
    numberColumn("ci", `${data.level} interval`, comparison.ci_low,
      (_, i) => intervalText(i)),
    numberColumn("range", "Fold change over the range",
      comparison.log2_fc_range, (log2) => foldText(log2)),
    numberColumn("partial_r", "Partial r", comparison.partial_r, fixed),
    ...(comparison.sides ?? []).map(sideColumn),
    numberColumn("gels", "Gels", comparison.n_gels),
    textColumn("note", "Note", comparison.note),
    textColumn("accession", "Accession", spots.accession, linkAccessions),
    numberColumn("cluster", "Cluster", clusterOf),
    numberColumn("x", "x", spots.x),
    numberColumn("y", "y", spots.y),
    ...spots.details.map(({ name, values, type }, k) =>
      (type === "number" ? numberColumn : textColumn)(`detail${k}`, name, values)),
  ].filter(Boolean);
}

// A group's mean, and the number of values behind it.
const sideColumn = ({ name, mean: means, n }, k) => ({
  key: `side${k}`, title: `${truncate(name, 24)} mean (n)`, numeric: true,
  value: (i) => means[i],
  fill: (cell, i) => cell.append(
    `${known(means[i]) ? fixed(means[i]) : "\u2013"} (${n[i] ?? 0})`),
});

function linkAccessions(cell, i) {
  const { accession, url } = data.spots.links;
  data.spots.accession[i]?.split("; ").forEach((text, k) => {
    if (k > 0) cell.append("; ");
    const href = url[accession.indexOf(text)];
    if (href) html(cell, "a", { href, target: "_blank", rel: "noreferrer" }, text);
    else cell.append(text);
  });
}

function arrangeRows() {
  const columns = tableColumns();
  const query = byId("search").value.trim().toLowerCase();
  const searched = columns.filter((c) => !c.numeric || /^detail/.test(c.key));
  const matches = (i) => query === "" || searched.some(({ value }) =>
    String(value(i) ?? "").toLowerCase().includes(query));
  const changedOnly = byId("changed-only").checked;
  const { value, numeric } = columns.find(({ key }) => key === view.sort) ??
    columns[0];
  const compare = numeric
    ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  view.rows = indices(data.spots.id.length)
    .filter((i) => (!changedOnly || callOf(i)) && matches(i))
    .sort((i, j) => known(value(i)) && known(value(j))
      ? compare(value(i), value(j)) * (view.descending ? -1 : 1)
      : known(value(j)) - known(value(i)));
  view.page = 0;
}

function drawHeader(table, columns) {
  const header = html(html(table, "thead"), "tr");
  for (const { key, title, numeric } of columns) {
    const cell = html(header, "th", numeric ? { class: "number" } : {});
    cell.classList.toggle("wordy", title.length > 11);
    if (key === view.sort) {
      cell.ariaSort = view.descending ? "descending" : "ascending";
    }
    html(cell, "button", { "data-sort": key }, title).onclick = () => {
      view.descending = key === view.sort && !view.descending;
      view.sort = key;
      refreshTable();
      table.querySelector(`[data-sort="${key}"]`).focus();
    };
  }
}

function drawTable() {
  const table = byId("spots"), columns = tableColumns();
  table.replaceChildren();
  drawHeader(table, columns);
  const body = html(table, "tbody"), first = view.page * PAGE;
  const shown = view.rows.slice(first, first + PAGE);
  for (const i of shown) {
    const row = html(body, "tr", {
      tabindex: 0, "data-spot": i, "aria-selected": i === state.spot,
    });
    for (const { key, numeric, fill, value, text = value } of columns) {
      const cell = html(row, "td", numeric ? { class: "number" } : {});
      if (fill) fill(cell, i);
      else if (known(value(i))) cell.append(text(i));
      if (key === "fold" && callOf(i)) cell.classList.add(callOf(i));
      if (!numeric && cell.textContent.length > 10) cell.tip = cell.textContent;
    }
  }
  byId("range").textContent = shown.length === 0 ? "No spot matches"
    : `${count(first + 1)}\u2013${count(first + shown.length)} of ` +
      count(view.rows.length);
  byId("previous").disabled = view.page === 0;
  byId("next").disabled = first + PAGE >= view.rows.length;
}

function refreshTable() {
  arrangeRows();
  drawTable();
}

// Marks a spot everywhere. Filters that would hide its row are lifted.
function choose(spot) {
  state.spot = spot;
  if (!view.rows.includes(spot)) {
    byId("search").value = "";
    if (!callOf(spot)) byId("changed-only").checked = false;
    arrangeRows();
  }
  view.page = Math.floor(view.rows.indexOf(spot) / PAGE);
  drawTable();
  if (byId("map")) keepInView(spot);
  markChosen();
}

function markChosen() {
  for (const moveRing of Object.values(rings)) moveRing(state.spot);
  drawProfile();
}

function drawResults() {
  drawTable();
  if (byId("map")) drawMap();
  drawVolcano();
  if (byId("clusters")) drawClusters();
  drawHeatmap();
  drawPValues();
  markChosen();
}

function showComparison(k) {
  state.comparison = data.comparisons[k];
  byId("comparison").value = k;
  for (const node of document.querySelectorAll("[data-comparison]")) {
    node.ariaCurrent = String(Number(node.dataset.comparison) === k);
  }
  for (const node of document.querySelectorAll("[data-only]")) {
    node.hidden = Number(node.dataset.only) !== k;
  }
  for (const card of document.querySelectorAll(".card:has(> [data-only])")) {
    card.hidden = !card.querySelector(`[data-only="${k}"]`);
  }
  byId("question").textContent = state.comparison.title;
  arrangeRows();
  state.spot = view.rows[0] ?? state.spot ?? 0;
}

function chooseRow(event, step) {
  const spot = Number(event.target.closest("tbody tr")?.dataset.spot);
  const next = view.rows[view.rows.indexOf(spot) + step];
  if (event.target.closest("a") && step === 0) return;
  if (Number.isNaN(spot) || !known(next)) return;
  event.preventDefault();
  choose(next);
  byId("spots").querySelector('[aria-selected="true"]').focus();
}

function linkResults() {
  const compare = (k) => {
    showComparison(Number(k));
    drawResults();
  };
  const turn = (step) => () => {
    view.page += step;
    drawTable();
  };
  byId("comparison").onchange = (event) => compare(event.target.value);
  for (const card of document.querySelectorAll("[data-comparison]")) {
    card.onclick = () => compare(card.dataset.comparison);
  }
  byId("search").oninput = byId("changed-only").onchange = refreshTable;
  byId("previous").onclick = turn(-1);
  byId("next").onclick = turn(1);
  byId("spots").onclick = (event) => chooseRow(event, 0);
  byId("spots").onkeydown = (event) => {
    const step = { ArrowUp: -1, Enter: 0, ArrowDown: 1 }[event.key];
    if (known(step)) chooseRow(event, step);
  };
  if (byId("map")) linkMap();
  const found = data.comparisons.filter(({ asked }) => asked)
    .map(({ call }) => call.filter(Boolean).length);
  showComparison(found.indexOf(Math.max(...found)));
  keepDrawn(drawResults);
}

if (state.comparison) linkResults();
