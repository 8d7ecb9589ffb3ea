// The Gantt chart's behaviour: zooming, panning, choosing an order, and moving it by mouse or keys.

import { byId } from "./dom.js";
import { GUTTER, drawAxis, drawRows, stepOf } from "./drawing.js";
import { DAY, UNITS, clock, moment } from "./time.js";

export const SPANS = { Month: 31 * DAY, Week: 7 * DAY, Day: DAY, Shift: 8 * 3600, Hour: 3600 };
const DRAG_FROM_PIXELS = 4, SNAP_PIXELS = 7, KEY_STEP_PIXELS = 12, ZOOM = 1.6;

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** `on` has choose(id), move(id, line, start), togglePin(id), and mayEdit(). */
export class Chart {
  rows = [];
  chosen = null;
  ghost = null;
  now = null;
  from = 0;
  span = DAY;

  constructor(on) {
    this.on = on;
    this.canvas = byId("canvas");
    this.canvas.addEventListener("pointerdown", (event) => this.#press(event));
    this.canvas.addEventListener("pointermove", (event) => this.#drag(event));
    this.canvas.addEventListener("pointerup", () => this.#release());
    this.canvas.addEventListener("pointercancel", () => this.#cancel());
    this.canvas.addEventListener("keydown", (event) => this.#key(event));
    this.canvas.addEventListener("blur", () => this.#cancel());
    byId("chart").addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    new ResizeObserver(() => this.draw()).observe(byId("chart"));
  }

  get width() { return byId("rows").clientWidth; }
  get rowHeight() { return clamp(Math.floor((0.45 * innerHeight) / this.rows.length), 27, 56); }
  get secondsAPixel() { return this.span / (this.width - GUTTER); }
  x(time) { return GUTTER + (time - this.from) / this.#scale; }
  time(x) { return this.from + (x - GUTTER) * this.#scale; }

  #scale = 1;
  #held = null;

  /** With a `trial`, each line gets a second row. */
  show(plan, trial) {
    const rowsOf = (each, isTrial) => {
      const rows = each.lines.map((line) => ({ ...line, isTrial, colours: new Map(each.colours), orders: [] }));
      for (const order of each.orders) rows[order.line].orders.push(order);
      return rows;
    };
    const others = trial ? rowsOf(trial, true) : [];
    this.rows = rowsOf(plan, false).flatMap((row) => [row, ...others.filter((other) => other.name === row.name)]);
    this.ghost = null;
    this.draw();
  }

  draw() {
    if (!this.rows.length || !this.width) return;
    for (let pass = 0, width = 0; pass < 2 && width !== this.width; pass++) { // a scroll bar may come or go
      [width, this.#scale] = [this.width, this.secondsAPixel];
      const view = { width, from: this.from, rowHeight: this.rowHeight, secondsAPixel: this.#scale, x: (t) => this.x(t), time: (x) => this.time(x) };
      drawAxis(byId("axis"), view);
      drawRows(this.canvas, view, this.rows, this);
    }
  }

  /** Shows the whole plan, or its beginning if that is longer than `most`. */
  fit(most = Infinity) {
    const busy = this.rows.filter((row) => row.orders.length);
    const first = Math.min(...busy.map((row) => row.orders[0].setup ?? row.orders[0].start));
    const length = Math.min(Math.max(...busy.map((row) => row.orders.at(-1).end)) - first, most) || 60;
    [this.from, this.span] = [first - 0.01 * length, 1.03 * length];
    this.draw();
  }

  zoomTo(span, x) {
    const order = x === undefined && this.#place()?.order;
    span = clamp(span, clock.calendar ? 900 : UNITS[clock.unit], 4000 * DAY);
    this.from = order ? order.start - span / 3 : this.from + ((x ?? GUTTER) - GUTTER) * this.#scale * (1 - span / this.span);
    this.span = span;
    this.draw();
  }

  /** Marks an order and brings it into sight, large enough to see if `zoom` is set. */
  choose(id, zoom = false) {
    [this.chosen, this.ghost] = [id, null];
    const place = this.#place();
    if (place) {
      if (zoom) {
        this.span = Math.min(this.span, 30 * Math.max(place.order.end - place.order.start, 60));
        this.from = place.order.start - this.span / 3;
      }
      this.#reveal(place.order.start, place.order.end, place.row);
    }
    this.draw();
  }

  #reveal(start, end, row) {
    if (end < this.from || start > this.from + 0.97 * this.span) this.from = start - this.span / 3;
    const box = byId("rows"), top = row * this.rowHeight;
    box.scrollTop = clamp(box.scrollTop, top + this.rowHeight - box.clientHeight, top);
  }

  #place() {
    const row = this.rows.findLastIndex((each) => each.orders.some((order) => order.id === this.chosen));
    return row < 0 ? null : { row, order: this.rows[row].orders.find((order) => order.id === this.chosen) };
  }

  #at({ offsetX, offsetY }) {
    const row = clamp(Math.floor(offsetY / this.rowHeight), 0, this.rows.length - 1), time = this.time(offsetX);
    const near = (margin) => this.rows[row].orders.find((each) => each.start - margin <= time && time <= each.end + margin);
    return { row, time, order: offsetX > GUTTER ? near(0) ?? near(2 * this.#scale) : undefined };
  }

  #press(event) {
    if (event.button) return;
    this.#held = { ...this.#at(event), x: event.offsetX, y: event.offsetY, from: this.from };
    this.canvas.setPointerCapture(event.pointerId);
    if (this.#held.order) this.on.choose(this.#held.order.id);
  }

  #drag(event) {
    const held = this.#held, here = this.#at(event);
    if (!held) {
      const { order } = here;
      this.canvas.style.cursor = order ? "grab" : "";
      this.canvas.title = order ? [order.id, order.family, `${moment(order.start)} to ${moment(order.end)}`].filter(Boolean).join("\n") : "";
    } else if (!held.order) {
      this.from = held.from - (event.offsetX - held.x) * this.#scale;
      this.draw();
    } else if (this.on.mayEdit() && (this.ghost || Math.hypot(event.offsetX - held.x, event.offsetY - held.y) > DRAG_FROM_PIXELS)) {
      const start = this.#snapped(held.order.start + here.time - held.time, here.row, held.order);
      this.ghost = { row: here.row, start, length: held.order.end - held.order.start };
      this.draw();
    }
  }

  /** To where another order begins, or else to a round time. */
  #snapped(time, row, order) {
    const starts = [order.start, ...this.rows[row].orders.map((each) => each.start)], step = stepOf(this, 3);
    return starts.find((start) => Math.abs(start - time) < SNAP_PIXELS * this.#scale) ?? Math.round(time / step) * step;
  }

  #release() {
    this.#held = null;
    if (this.ghost) this.on.move(this.chosen, this.rows[this.ghost.row].name, Math.round(this.ghost.start));
  }

  #cancel() {
    this.#held = this.ghost = null;
    this.draw();
  }

  #wheel(event) {
    const scrolls = byId("rows").scrollHeight > byId("rows").clientHeight;
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!sideways && !event.ctrlKey && scrolls && event.target === this.canvas) return;
    event.preventDefault();
    if (!sideways) return this.zoomTo(this.span * Math.exp(clamp(event.deltaY / 300, -0.5, 0.5)), event.offsetX);
    this.from += (event.deltaX || event.deltaY) * this.#scale;
    this.draw();
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const pan = (share) => () => { this.from += share * this.span; this.draw(); };
    const zoom = (factor) => () => this.zoomTo(this.span * factor);
    const action = arrow ? () => (event.shiftKey ? this.#nudge(...arrow) : this.#step(...arrow)) : {
      Enter: () => this.#release(),
      Escape: () => (this.ghost ? this.#cancel() : this.on.choose(null)),
      p: () => this.chosen && this.on.togglePin(this.chosen),
      "+": zoom(1 / ZOOM), "=": zoom(1 / ZOOM), "-": zoom(ZOOM), 0: () => this.fit(),
      PageUp: pan(-0.8), PageDown: pan(0.8),
    }[event.key === "P" ? "p" : event.key];
    if (action) {
      event.preventDefault();
      action();
    }
  }

  #step(along, across) {
    const place = this.#place(), time = place?.order.start ?? this.from;
    let row = place ? place.row + across : 0;
    while (this.rows[row]?.orders.length === 0) row += across || 1;
    const orders = this.rows[row]?.orders ?? [];
    const next = place && along
      ? orders[orders.indexOf(place.order) + along]
      : orders.toSorted((a, b) => Math.abs(a.start - time) - Math.abs(b.start - time))[0];
    if (next) this.on.choose(next.id);
  }

  #nudge(along, across) {
    const place = this.#place(), step = stepOf(this, KEY_STEP_PIXELS);
    if (!place || !this.on.mayEdit()) return;
    const ghost = (this.ghost ??= { row: place.row, start: place.order.start, length: place.order.end - place.order.start });
    ghost.row = clamp(ghost.row + across, 0, this.rows.length - 1);
    if (along) ghost.start = (Math[along > 0 ? "floor" : "ceil"](ghost.start / step) + along) * step;
    this.#reveal(ghost.start, ghost.start, ghost.row);
    this.draw();
  }
}
