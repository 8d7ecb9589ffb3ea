// What the page knows of each operation beside its place: its cells, its short label, its colour, and whether it is filtered out.

import { byName } from "../dom.js";
import { emit, session } from "../session.js";

// Light enough for dark labels, and none as red as the mark of a late order.
const PALETTE = [
  "#8dbcf0", "#f6c667", "#86d2a9", "#c8a8ea", "#f5a9bd", "#c5d870", "#7fd9e3", "#d9b08c",
  "#a9b1f5", "#fbe88a", "#bfe8b8", "#e898d6", "#f7a978", "#6fbfb5", "#c4dcf5", "#b5b08a",
];
const NAMED = {
  white: "#fdfdf8", yellow: "#fbe56b", orange: "#f8b46b", red: "#f4a09a", green: "#8fd6a0",
  blue: "#8dbcf0", black: "#9aa3af", purple: "#c8a8ea", pink: "#f7bfd4", brown: "#cfa882",
};
const PLAIN = "#b9cde8", LEAST_LABEL = 3, SHORT_ID = 4;
export const LATENESS = "\0lateness";
const BY_LATENESS = new Map([["On time", "#a5dcb9"], ["Late", "#f4a09a"], ["No due date", "#d5dbe4"]]);

/** `ids` narrows it to some orders or operations, under a `name`. */
export const filter = { text: "", title: "", value: "", ids: null, name: "" };
export const orders = { titles: [], colourBy: null, colours: new Map(), byId: new Map(), routes: new Map(), bars: [] };

let cells = new Map(), known = null, labels = new Map(), isColourChosen = false;

export const cellOf = (bar, title) => cells.get(bar.id)?.[orders.titles.indexOf(title) + 1] ?? "";
export const valuesOf = (title) => [...new Set([...cells.values()].map((row) => row[orders.titles.indexOf(title) + 1]))].filter(Boolean).sort(byName);
export const colourValue = (bar) => (orders.colourBy === LATENESS ? (bar.late ? "Late" : bar.due === null ? "No due date" : "On time") : orders.colourBy ? cellOf(bar, orders.colourBy) : "");
export const colourOf = (bar) => orders.colours.get(colourValue(bar)) ?? PLAIN;
export const isFiltering = () => Boolean(filter.text || (filter.title && filter.value) || filter.ids);

/** A bar's labels, from the fullest to the shortest that still tells it from the rest. */
export function labelsOf(bar) {
  const short = labels.get(bar.order) ?? bar.order, operation = bar.id.slice(bar.order.length);
  return [...new Set([bar.id, short === bar.order ? bar.id : `…${short}${operation}`, short])];
}

/** Ids of one pattern lose the beginning that they share. */
function shortLabels(ids) {
  const groups = new Map(), found = new Map();
  for (const id of ids) {
    const pattern = id.slice(0, 2) + id.replace(/\d/g, "0").replace(/\p{L}+/gu, "a");
    groups.set(pattern, groups.get(pattern) ?? []).get(pattern).push(id);
  }
  for (const group of groups.values()) {
    let shared = group.length > 1 && group[0].length > SHORT_ID ? group[0].length - LEAST_LABEL : 0;
    for (const id of group) while (shared > 0 && !id.startsWith(group[0].slice(0, shared))) shared--;
    for (const id of group) found.set(id, id.slice(Math.max(shared, 0)).replace(/^[^\p{L}\d]+(?=.)/u, ""));
  }
  const uses = new Map();
  for (const label of found.values()) uses.set(label, (uses.get(label) ?? 0) + 1);
  return new Map([...found].map(([id, label]) => [id, uses.get(label) > 1 ? `${id.slice(0, 1)}…${label}` : label]));
}

function colours(title) {
  if (title === LATENESS) return BY_LATENESS;
  const values = title ? valuesOf(title) : [], areColours = values.every((value) => NAMED[value.toLowerCase()]);
  const further = (k) => `hsl(${(k * 137.5) % 360} 60% ${70 + 6 * (k % 3)}%)`; // the golden angle keeps hues apart
  return new Map(values.map((value, k) => [value, areColours ? NAMED[value.toLowerCase()] : PALETTE[k] ?? further(k)]));
}

export function colourBy(title) {
  [orders.colourBy, orders.colours, isColourChosen] = [title, colours(title), true];
  emit("filter");
}

export function setFilter(changes) {
  Object.assign(filter, changes);
  mark();
  emit("filter");
}

function mark() {
  const words = filter.text.toLowerCase().split(/\s+/).filter(Boolean);
  for (const bar of orders.bars) {
    const text = words.length ? (cells.get(bar.id) ?? [bar.id]).join("\n").toLowerCase() : "";
    bar.matches = words.every((word) => text.includes(word))
      && (!filter.value || (filter.title === LATENESS ? colourValue(bar) : cellOf(bar, filter.title)) === filter.value)
      && (!filter.ids || filter.ids.has(bar.id) || filter.ids.has(bar.order));
  }
}

function takeCells(given) {
  [known, cells, orders.titles] = [given, new Map(given.rows.map((row) => [row[0], row])), given.titles];
  const isStillThere = (title) => !title || title === LATENESS || given.titles.includes(title);
  if (!isColourChosen || !isStillThere(orders.colourBy)) {
    orders.colourBy = [given.fields.family, given.fields.item].find((title) => given.titles.includes(title)) ?? LATENESS;
  }
  if (!isStillThere(filter.title)) Object.assign(filter, { title: "", value: "" });
  orders.colours = colours(orders.colourBy);
}

export function takePlan(plan) {
  const hasNewCells = known !== session.cells, before = orders.routes;
  if (hasNewCells) takeCells(session.cells);
  orders.bars = [...plan.past, ...plan.orders];
  orders.byId = new Map(orders.bars.map((bar) => [bar.id, bar]));
  orders.routes = new Map();
  for (const bar of orders.byId.values()) orders.routes.set(bar.order, orders.routes.get(bar.order) ?? []).get(bar.order).push(bar);
  for (const route of orders.routes.values()) route.sort((a, b) => byName(a.id, b.id));
  if (hasNewCells || before.size !== orders.routes.size) labels = shortLabels([...orders.routes.keys()]);
  mark();
}

/** The operation that stands for an id, which may be a whole order's. */
export const barFor = (id) => orders.byId.get(id) ?? orders.routes.get(id)?.at(-1);
export const isOpen = (bar) => bar.done === undefined;
export const canMove = (bar) => isOpen(bar) && !bar.running && bar.held !== "fixed";

export function stateOf(bar) {
  if (!isOpen(bar)) return bar.presumed ? "done by the plan" : bar.done ? "done" : "interrupted";
  return bar.running ? "running" : bar.held === "fixed" ? "fixed start" : bar.held;
}
