const PAGE = 20;
const TEXT_COLUMNS = ["instance", "method", "outcome", "status"];
const byId = (id) => document.getElementById(id);
const everyRun = RUNS.rows.map((row, index) => ({ index, ...Object.fromEntries(RUNS.columns.map((name, k) => [name, row[k]])) }));
const view = { first: 0, chosen: null, sortedBy: null };

function cellText(name, value) {
  if (value === null) return "-";
  if (name === "gap") return `${(100 * value).toFixed(2)}%`;
  return name === "runtime" ? `${value.toFixed(2)} s` : `${value}`;
}

function listRuns() {
  const words = byId("filter").value.toLowerCase().split(/\s+/);
  const matches = (run) => words.every((word) => TEXT_COLUMNS.some((name) => run[name].toLowerCase().includes(word)));
  const runs = everyRun.filter(matches), page = runs.slice(view.first, view.first + PAGE);
  const body = byId("runs").tBodies[0];
  body.replaceChildren();
  for (const run of page) {
    const row = element(body, "tr", undefined, run === view.chosen ? "chosen" : "");
    for (const name of RUNS.columns) element(row, "td", cellText(name, run[name]), TEXT_COLUMNS.includes(name) ? "text" : "");
    row.tabIndex = 0;
    row.onclick = () => showRun(run);
    row.onkeydown = (event) => { if (event.key === "Enter") showRun(run); };
  }
  byId("shown").textContent = runs.length ? `${view.first + 1} to ${view.first + page.length} of ${runs.length}` : "no runs";
  byId("previous").disabled = view.first === 0;
  byId("next").disabled = view.first + PAGE >= runs.length;
}

function sortRuns(name) {
  const direction = view.sortedBy === name ? -1 : 1;
  view.sortedBy = direction > 0 ? name : null;
  everyRun.sort((a, b) => (a[name] === null) - (b[name] === null) || direction * ((a[name] > b[name]) - (a[name] < b[name])));
  view.first = 0;
  listRuns();
}

function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

async function showRun(run) {
  view.chosen = run;
  listRuns();
  const detail = await unpack(DETAILS[run.index]), panel = byId("detail");
  if (view.chosen !== run) return;
  panel.replaceChildren();
  element(panel, "h3", `${run.method} on ${run.instance}, seed ${run.seed}`);
  element(panel, "p", detail.message);
  if (detail.trace.length) drawConvergence(panel, detail.trace, run.runtime);
  if (detail.chart) drawGantt(panel, detail.chart);
  for (const [group, facts] of Object.entries(detail.facts)) {
    const shown = (value) => JSON.stringify(value, (_, v) => (typeof v === "number" && v % 1 ? +v.toFixed(3) : v));
    const pairs = Object.entries(facts).map(([name, value]) => `${name} ${shown(value)}`);
    element(panel, "p", `${group.replace("_", " ")}: ${pairs.join(", ")}`, "note");
  }
  element(panel, "pre", detail.output);
}

function drawConvergence(parent, trace, runtime) {
  const series = [["best schedule", "#dd5544", 1], ["proven bound", "#4477aa", 2]];
  const values = trace.flatMap((point) => point.slice(1)).filter((value) => value !== null);
  if (!values.length) return;
  const low = Math.min(...values), high = Math.max(...values, low + 1), end = Math.max(runtime, 0.01);
  const x = (time) => 130 + (1000 * time) / end, y = (value) => 205 - (195 * (value - low)) / (high - low);
  const svg = shape(parent, "svg", { viewBox: "0 0 1180 232", width: 1180, role: "img", class: "convergence" });
  for (const value of roundTicks(low, high)) {
    shape(svg, "line", { x1: x(0), x2: x(end), y1: y(value), y2: y(value), stroke: "#e6e9ee" });
    shape(svg, "text", { x: x(0) - 6, y: y(value) + 4, "text-anchor": "end" }, value.toLocaleString("en"));
  }
  for (const time of roundTicks(0, end)) shape(svg, "text", { x: x(time), y: 225, "text-anchor": "middle" }, `${time} s`);
  for (const [, stroke, column] of series) {
    const points = trace.filter((point) => point[column] !== null);
    if (!points.length) continue;
    const steps = points.map((point, k) => (k ? `H${x(point[0])}V` : `M${x(point[0])} `) + y(point[column]));
    shape(svg, "path", { d: `${steps.join("")}H${x(end)}`, fill: "none", stroke, "stroke-width": 2 });
    shape(svg, "circle", { cx: x(end), cy: y(points.at(-1)[column]), r: 3, fill: stroke });
  }
  drawLegend(parent, series);
}

for (const name of RUNS.columns) {
  element(byId("runs").tHead.rows[0], "th", name, TEXT_COLUMNS.includes(name) ? "text" : "").onclick = () => sortRuns(name);
}
byId("filter").oninput = () => { view.first = 0; listRuns(); };
byId("previous").onclick = () => { view.first -= PAGE; listRuns(); };
byId("next").onclick = () => { view.first += PAGE; listRuns(); };
listRuns();
if (everyRun.length) showRun(everyRun[0]);
