// Lays out the chart's rows: the lines, and under them the crews and the tools.

import { button, byId, byName, el, fill, plural } from "../dom.js";
import { isOpen, orders } from "../plan/orders.js";

const LINE = { least: 24, most: 92 }, LANE = 12, MOST_LANES = 10, CREW = 28, TOOL = 22, HEADING = 20;
const NAMES = { least: 122, most: 190, letter: 6.9, margin: 20 };

/** Give each entry the first lane that is free, and return how many there are. */
function intoLanes(entries) {
  const ends = [];
  for (const entry of entries) {
    const free = ends.findIndex((end) => end <= entry.start);
    entry.lane = free >= 0 ? free : ends.length < MOST_LANES ? ends.length : ends.indexOf(Math.min(...ends));
    ends[entry.lane] = Math.max(ends[entry.lane] ?? -Infinity, entry.end);
  }
  return Math.max(ends.length, 1);
}

function lineRows(plan, before) {
  const rows = plan.lines.map((line, index) => ({ ...line, kind: "line", index, bars: [], was: [] }));
  for (const bar of orders.bars) if (bar.start < bar.end) rows[bar.line].bars.push(bar);
  for (const bar of before?.orders ?? []) {
    const now = orders.byId.get(bar.id);
    if (now?.line !== bar.line || now.start !== bar.start) rows[bar.line]?.was.push(bar);
  }
  for (const row of rows) {
    row.bars.sort((a, b) => a.start - b.start);
    row.lanes = row.outside ? intoLanes(row.bars) : 1;
  }
  return plan.is_listed ? rows : rows.sort((a, b) => a.outside - b.outside || byName(a.name, b.name));
}

function resourceRow({ name, kind, sizes, uses }) {
  const bars = uses.map(([start, end, amount, id, isSetup]) => ({ start, end, amount, id, isSetup })).sort((a, b) => a.start - b.start);
  const most = Math.max(1, ...sizes.map(([, size]) => size)), lanes = kind === "tool" ? intoLanes(bars) : 1;
  if (kind === "crew") { // each use stands on those that are under way
    let active = [];
    for (const bar of bars) {
      active = active.filter((other) => other.end > bar.start).sort((a, b) => a.base - b.base);
      bar.base = active.reduce((base, other) => (other.base < base + bar.amount ? Math.max(base, other.base + other.amount) : base), 0);
      active.push(bar);
    }
  }
  return { name, kind, sizes, bars, most, lanes, height: kind === "crew" ? CREW : Math.max(TOOL, Math.min(lanes, 4) * 8 + 6) };
}

/** The height in which all rows could be read. */
export const heightWanted = (plan) => plan.lines.length * (LINE.least + 4) + (plan.resources.length && HEADING + plan.resources.length * CREW);

/** `before` is the plan that a what-if is compared with. */
export function rowsOf(plan, before, room, showsResources) {
  const lines = lineRows(plan, before), heading = plan.resources.length ? [{ kind: "heading", bars: [], height: HEADING }] : [];
  const rest = [...heading, ...(showsResources ? plan.resources.map(resourceRow) : [])];
  const share = (room - rest.reduce((sum, row) => sum + row.height, 0)) / lines.length;
  const height = Math.floor(Math.max(LINE.least, Math.min(LINE.most, share)));
  for (const row of lines) row.height = row.lanes > 1 ? Math.max(height, Math.min(row.lanes * LANE + 6, 1.9 * height)) : height;
  const excess = [...lines, ...rest].reduce((sum, row) => sum + row.height, 0) - room;
  if (excess > 0 && height - excess / lines.length >= LINE.least) for (const row of lines) row.height -= Math.ceil(excess / lines.length);
  let top = 0;
  return [...lines, ...rest].map((row) => Object.assign(row, { height: Math.floor(row.height), top: (top += Math.floor(row.height)) - Math.floor(row.height) }));
}

function nameOf(row, showsResources, toggleResources) {
  const box = (className, ...content) => el("div", { className, title: row.name ?? "", style: { height: `${row.height}px` } }, content);
  if (row.kind === "heading") return box("heading", button(`${showsResources ? "▾" : "▸"} Crews and tools`, toggleResources, "", { ariaExpanded: String(showsResources) }));
  if (row.kind !== "line") return box("resource", row.name, el("small", {}, row.kind === "crew" ? `crew of ${row.most}` : `tool × ${row.most}`));
  const open = row.bars.filter(isOpen), late = open.filter((bar) => bar.late).length;
  const note = el("small", {}, row.outside ? "outside work" : plural(open.length, "order"), late > 0 && el("span", { className: "bad" }, `, ${late} late`));
  return box("", row.name, row.height >= (row.name.length > 24 ? 50 : 36) && note);
}

export function showNames(rows, showsResources, toggleResources) {
  const letters = Math.max(...rows.map((row) => (row.name?.length ?? 16) + (["crew", "tool"].includes(row.kind) ? 8 : 0)));
  byId("chart").style.setProperty("--names", `${Math.round(Math.max(NAMES.least, Math.min(NAMES.most, letters * NAMES.letter + NAMES.margin)))}px`);
  fill(byId("names"), rows.map((row) => nameOf(row, showsResources, toggleResources)));
}
