// The orders as a sortable table. Only the rows in sight are built, so that thousands cost nothing.

import { button, byId, el, fill, swatch } from "./dom.js";
import { day, length, moment, number } from "./time.js";

const ROW_HEIGHT = 26, ROWS_BEYOND = 15;
const byName = new Intl.Collator("en", { numeric: true }).compare;

const COLUMNS = [
  { title: "Order", key: "id" },
  { title: "Line", key: "line", text: (order, plan) => plan.lines[order.line].name },
  { title: "Family", key: "family" },
  { title: "Start", key: "start", text: (order) => moment(order.start), style: "wide" },
  { title: "End", key: "end", text: (order) => moment(order.end), style: "wide" },
  { title: "Due", key: "due", text: ({ due, all_day }) => due !== null && (all_day ? day(due - 1) : moment(due)), style: "wide" },
  { title: "Late by", key: "late", text: (order) => order.late > 0 && length(order.late), style: "number", largestFirst: true },
  { title: "Cost", key: "cost", text: (order) => order.cost > 0 && number(order.cost), style: "number", largestFirst: true },
  { title: "Held", key: "held" },
];

export class OrderTable {
  #column = COLUMNS[3];
  #direction = 1;
  #orders = [];
  #chosen = null;

  constructor(onChoose) {
    this.onChoose = onChoose;
    this.box = byId("orders");
    this.box.addEventListener("scroll", () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(this.box);
    this.headers = COLUMNS.map((column) => el("th", { className: column.style ?? "" }, button(column.title, () => this.#sortBy(column))));
    fill(byId("titles"), this.headers);
    Object.assign(this.box, { tabIndex: 0, ariaLabel: "Orders. Up and down choose one", onkeydown: (event) => this.#key(event) });
  }

  show(plan) {
    const { key } = this.#column, direction = this.#direction;
    const compare = (a, b) => (a === null || b === null ? (a === null) - (b === null) : direction * (typeof a === "string" ? byName(a, b) : a - b));
    this.plan = plan;
    this.#orders = plan.orders.toSorted((a, b) => compare(a[key], b[key]) || a.start - b.start);
    COLUMNS.forEach((column, k) => {
      this.headers[k].ariaSort = column === this.#column ? (direction > 0 ? "ascending" : "descending") : null;
      this.headers[k].firstChild.textContent = column.title + (column === this.#column ? (direction > 0 ? " ▲" : " ▼") : "");
    });
    this.#draw();
  }

  choose(id) {
    this.#chosen = id;
    const top = this.#orders.findIndex((order) => order.id === id) * ROW_HEIGHT, { scrollTop, clientHeight } = this.box;
    if (top >= 0) this.box.scrollTop = Math.max(Math.min(scrollTop, top), top + 4.5 * ROW_HEIGHT - clientHeight);
    this.#draw();
  }

  #sortBy(column) {
    this.#direction = column === this.#column ? -this.#direction : column.largestFirst ? -1 : 1;
    this.#column = column;
    this.box.scrollTop = 0;
    this.show(this.plan);
  }

  #key(event) {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const next = step && this.#orders[this.#orders.findIndex((order) => order.id === this.#chosen) + step];
    if (step) event.preventDefault();
    if (next) this.onChoose(next.id);
  }

  #draw() {
    if (!this.plan) return;
    const first = Math.max(Math.floor(this.box.scrollTop / ROW_HEIGHT) - ROWS_BEYOND, 0), colours = new Map(this.plan.colours);
    const shown = this.#orders.slice(first, first + Math.ceil(this.box.clientHeight / ROW_HEIGHT) + 2 * ROWS_BEYOND);
    const spacer = (rows) => {
      const row = rows > 0 && el("tr", { ariaHidden: "true" });
      if (row) row.style.height = `${rows * ROW_HEIGHT}px`;
      return row;
    };
    const cell = (order, { key, text, style }) => el(
      "td", { className: `${style ?? ""} ${key === "late" ? "late" : ""}` },
      key === "family" && order.family && swatch(colours.get(order.family)), text ? text(order, this.plan) : order[key]);
    const rows = shown.map((order) => el(
      "tr", { onclick: () => this.onChoose(order.id), ariaSelected: String(order.id === this.#chosen) }, COLUMNS.map((column) => cell(order, column))));
    fill(byId("order-rows"), spacer(first), rows, spacer(this.#orders.length - first - shown.length));
  }
}
