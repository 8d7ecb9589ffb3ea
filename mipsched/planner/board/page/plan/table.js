// The orders as a sortable table. Only the rows in sight are built, so that thousands cost nothing.

import { button, byId, byName, el, fill, soft, swatch } from "../dom.js";
import { choose, session, shownPlan } from "../session.js";
import { dueOf, length, moment } from "../time.js";
import { LATENESS, cellOf, colourOf, isFiltering, isOpen, orders, stateOf } from "./orders.js";

const ROW_HEIGHT = 26, ROWS_BEYOND = 6;
/** The table has its own columns for these fields. */
const SHOWN_FIELDS = ["id", "line", "due", "operation"];
const ifRun = (bar, time) => (bar.start < bar.end ? time : null);
const OWN_COLUMNS = [
  { title: "Order", key: (bar) => bar.id },
  { title: "Line", key: (bar) => shownPlan().lines[bar.line].name },
  { title: "Start", key: (bar) => ifRun(bar, bar.start), text: moment },
  { title: "End", key: (bar) => ifRun(bar, bar.end), text: moment },
  { title: "Due", key: (bar) => bar.due, text: (_, bar) => dueOf(bar) },
  { title: "Late by", key: (bar) => bar.late || null, text: length, style: "number", largestFirst: true },
  { title: "State", key: stateOf },
];

const box = byId("orders");
let columns = [], listed = [], sortedBy = "Start", direction = 1;

function columnsNow() {
  const shown = SHOWN_FIELDS.map((name) => session.cells.fields[name]), colour = orders.colourBy === LATENESS ? [] : [orders.colourBy];
  const ofCells = (title) => ({ title, key: (bar) => cellOf(bar, title) || null, isColoured: title === orders.colourBy, isTheirs: true });
  const rest = orders.titles.filter((title) => !shown.includes(title) && title !== orders.colourBy);
  return [OWN_COLUMNS[0], ...colour.map(ofCells), ...OWN_COLUMNS.slice(1), ...rest.map(ofCells)];
}

const nameOf = (column) => (column.isTheirs ? " " : "") + column.title;
const wanted = () => [...orders.byId.values()].filter((bar) => bar.matches && (isOpen(bar) || isFiltering()));

export function countOfOrders() {
  const open = shownPlan().orders.length.toLocaleString("en"), done = orders.byId.size - shownPlan().orders.length;
  return soft(isFiltering() ? `${wanted().length.toLocaleString("en")} found` : `${open} open${done ? `, ${done.toLocaleString("en")} done` : ""}`);
}

function sortBy(column) {
  direction = nameOf(column) === sortedBy ? -direction : column.largestFirst ? -1 : 1;
  sortedBy = nameOf(column);
  box.scrollTop = 0;
  showTable();
}

export function showTable() {
  columns = columnsNow();
  const sorting = columns.find((column) => nameOf(column) === sortedBy) ?? OWN_COLUMNS[2];
  const compare = (a, b) => (a === null || b === null ? (a === null) - (b === null) : direction * (typeof a === "string" ? byName(a, b) : a - b));
  listed = wanted().map((bar) => [sorting.key(bar) ?? null, bar])
    .sort(([a, one], [b, other]) => isOpen(other) - isOpen(one) || compare(a, b) || one.start - other.start).map(([, bar]) => bar);
  fill(byId("titles"), columns.map((column) => el(
    "th", { className: column.style ?? "", "aria-sort": column === sorting ? (direction > 0 ? "ascending" : "descending") : null },
    button(column.title + (column === sorting ? (direction > 0 ? " ↑" : " ↓") : ""), () => sortBy(column), "repeats"))));
  draw();
}

function cell(bar, { key, text, style, isColoured }) {
  const value = key(bar) ?? null;
  return el("td", { className: style ? `${style} late` : "" }, isColoured && value && swatch(colourOf(bar)), value !== null && (text ? text(value, bar) : value));
}

function draw() {
  if (!box.clientHeight) return;
  const first = Math.max(Math.floor(box.scrollTop / ROW_HEIGHT) - ROWS_BEYOND, 0);
  const inSight = listed.slice(first, first + Math.ceil(box.clientHeight / ROW_HEIGHT) + 2 * ROWS_BEYOND);
  const spacer = (rows) => rows > 0 && el("tr", { ariaHidden: "true", style: { height: `${rows * ROW_HEIGHT}px` } });
  const rows = inSight.map((bar) => el(
    "tr", { onclick: () => choose(bar.id), "aria-selected": String(bar.id === session.chosen), className: isOpen(bar) ? "" : "done" },
    columns.map((column) => cell(bar, column))));
  fill(byId("order-rows"), spacer(first), rows, spacer(listed.length - first - inSight.length));
}

export function revealInTable() {
  const top = listed.findIndex((bar) => bar.id === session.chosen) * ROW_HEIGHT;
  if (top >= 0) box.scrollTop = Math.max(Math.min(box.scrollTop, top), top + 2 * ROW_HEIGHT - box.clientHeight);
  draw();
}

box.onscroll = draw;
new ResizeObserver(draw).observe(box);
box.onkeydown = (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key], next = step && listed[listed.findIndex((bar) => bar.id === session.chosen) + step];
  if (step) event.preventDefault();
  if (next) choose(next.id);
};
