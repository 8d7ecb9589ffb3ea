// The Gantt chart: what part of the plan is in sight, and what lies where.

import { byId } from "../dom.js";
import { isOpen, orders } from "../plan/orders.js";
import { session } from "../session.js";
import { DAY, HOUR, clock } from "../time.js";
import { drawAxis, drawOverview, ticksOf } from "./axis.js";
import { drawRows, frameOf, laneOf } from "./drawing.js";
import { contextOf } from "./ink.js";
import { rowsOf, showNames } from "./rows.js";
import { Scale, foldsOf } from "./scale.js";

const MARGIN = 28, GRIP = 2;
/** Pixels for a typical order when the chart opens, so that it can still be told and taken. */
const LEAST_TYPICAL = 17;
/** Of the width, what the past gets when the chart turns to now. */
const PAST_SHARE = 0.08;

class Chart {
  scale = new Scale();
  /** That of the overview. */
  whole = new Scale();
  canvas = byId("canvas");
  rows = [];
  /** A move that is under way, and what the chosen operation waits for. */
  move = null;
  waits = null;
  /** Whether the planner has left the view to the chart, which then keeps showing the plan from now. */
  #isAutomatic = true;
  #showsResources = true;
  #frame = 0;
  #box = byId("rows");

  constructor() {
    new ResizeObserver(() => this.plan && this.#layOut()).observe(this.#box);
    this.#box.addEventListener("scroll", () => this.draw());
    byId("fold").onchange = () => this.#layOut();
  }

  get scrolled() {
    return this.#box.scrollTop;
  }

  get height() {
    return this.#box.clientHeight;
  }

  /** `before` is the plan that a what-if is compared with. */
  show(plan, before, present, keepsView) {
    const hasJumped = this.present && Math.abs(present.now - this.present.now) > HOUR;
    Object.assign(this, { plan, before, present });
    if (hasJumped) this.#isAutomatic = true;
    else if (keepsView) this.#isAutomatic = false;
    this.#layOut();
  }

  #layOut() {
    if (!this.#box.clientWidth) return;
    const { scale, whole, plan, present } = this, folds = foldsOf(plan.lines);
    this.rows = rowsOf(plan, this.before, this.height, this.#showsResources);
    showNames(this.rows, this.#showsResources, () => {
      this.#showsResources = !this.#showsResources;
      this.#layOut();
    });
    byId("fold-label").hidden = !folds.length;
    scale.folds = whole.folds = byId("fold").checked ? folds : [];
    scale.width = whole.width = this.#box.clientWidth - byId("names").offsetWidth;
    this.first = orders.bars.reduce((first, bar) => Math.min(first, bar.setup ?? bar.start), present.now);
    this.last = orders.bars.reduce((last, bar) => Math.max(last, bar.end), present.now + (clock.calendar ? HOUR : 1));
    whole.fit(this.first, this.last, MARGIN / 2);
    if (this.#isAutomatic) this.#fitFromNow();
    this.#paint();
  }

  #fitFromNow() {
    const { scale, present } = this, hasPast = this.first < present.now;
    const lengths = orders.bars.filter(isOpen).map((bar) => bar.end - bar.start).sort((a, b) => a - b);
    if (!lengths.length) return scale.fit(this.first, this.last, MARGIN);
    scale.fit(present.now, this.last, hasPast ? (MARGIN + PAST_SHARE * scale.width) / 2 : MARGIN);
    scale.rate = Math.max(scale.rate, LEAST_TYPICAL / lengths[lengths.length >> 1]);
    return scale.put(present.now, hasPast ? PAST_SHARE * scale.width : MARGIN);
  }

  /** Change the view by hand. The plan stays in sight. */
  look(change) {
    const { scale, whole } = this;
    change(scale);
    if (scale.rate < whole.rate / 3) scale.zoom(whole.rate / 3 / scale.rate);
    if (scale.x(this.first) > scale.width * 0.8) scale.put(this.first, scale.width * 0.8);
    if (scale.x(this.last + (clock.calendar ? 13 * DAY : 0)) < scale.width * 0.1) scale.put(this.last + (clock.calendar ? 13 * DAY : 0), scale.width * 0.1);
    this.#isAutomatic = false;
    this.draw();
  }

  showFromNow() {
    this.#isAutomatic = true;
    this.#layOut();
  }

  showAll() {
    this.look((scale) => scale.fit(this.first, this.last, MARGIN));
  }

  /** Show so long a time, from the chosen order or from now if either is in sight. */
  showSpan(span) {
    const inSight = [orders.byId.get(session.chosen)?.start, this.present.now].find((time) => time >= this.scale.left && time <= this.scale.right);
    let start = inSight ?? this.scale.left;
    if (span < DAY) start = this.scale.folds.find((fold) => fold.start <= start && start < fold.end)?.end ?? start;
    this.look((scale) => {
      const folds = scale.folds;
      if (span < DAY) scale.folds = [];
      scale.fit(start, start + span, MARGIN);
      scale.folds = folds;
      scale.put(start, MARGIN);
    });
  }

  /** Bring an operation into sight, with its route if that fits, and wide enough to be taken. */
  reveal(bar) {
    const row = this.rowOf(bar.line), route = orders.routes.get(bar.order), { scale } = this;
    if (!row) return;
    this.#box.scrollTop = Math.max(Math.min(this.scrolled, row.top), row.top + row.height - this.height);
    const width = () => scale.x(bar.end) - scale.x(bar.start);
    if (bar.start < bar.end && width() < LEAST_TYPICAL / 3) this.look(() => scale.zoom(LEAST_TYPICAL / width(), scale.x(bar.start)));
    const [first, last] = [Math.min(...route.map((each) => each.start)), Math.max(...route.map((each) => each.end))];
    const [start, end] = scale.x(last) - scale.x(first) < scale.width - 2 * MARGIN ? [first, last] : [bar.start, bar.end];
    if (scale.x(start) < 0 || scale.x(end) > scale.width) {
      this.look(() => scale.put(start, Math.max(MARGIN, (scale.width - scale.x(end) + scale.x(start)) / 3)));
    }
  }

  rowOf(line) {
    return this.rows.find((row) => row.index === line);
  }

  frameOf(bar) {
    return frameOf(this, bar);
  }

  /** A pointer's place, counted from the top of the first row. */
  pointOf(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top + this.scrolled];
  }

  rowAt(y) {
    return this.rows.find((row) => y >= row.top && y < row.top + row.height);
  }

  /** The operation at a point, be it by its changeover or by its use of a crew or a tool. */
  barAt(x, y) {
    const row = this.rowAt(y), [before, time, after] = [-GRIP, 0, GRIP].map((shift) => this.scale.time(x + shift));
    const near = (row?.bars ?? []).filter((bar) => {
      if ((bar.setup ?? bar.start) > after || bar.end < before) return false;
      const [top, height] = laneOf(row, bar);
      return y >= top - GRIP && y <= top + height + GRIP;
    });
    const hit = near.find((bar) => bar.id === session.chosen && bar.start <= after) ?? near.findLast((bar) => bar.start <= time && time < bar.end) ?? near.at(-1);
    return hit && (row.kind === "line" ? hit : orders.byId.get(hit.id));
  }

  draw() {
    this.#frame ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    if (!this.rows.length) return;
    const { scale, present } = this, ticks = ticksOf(scale);
    drawAxis(byId("axis"), scale, ticks, present);
    drawRows(contextOf(this.canvas, scale.width, this.height), this, ticks, orders.byId.get(session.chosen));
    drawOverview(byId("overview"), this.whole, scale, this.rows, present);
  }
}

export const chart = new Chart();
