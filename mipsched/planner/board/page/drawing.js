// Draws the Gantt chart: the axis, and a row for each line.

import { DAY, UNITS, clock, day, hour, moment } from "./time.js";

export const GUTTER = 96;
export const COLOURS = { changeover: "#5b6470", closed: "#e4e6ea", late: "#c62828" };
const INK = "#1c2430", ACCENT = "#1f5fae", WHAT_IF = "#7a4bb5", AXIS = 36;
const STEPS = [60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY, 28 * DAY, 364 * DAY];
const FIRST_MONDAY = 4 * DAY;

function pen(canvas, width, height) {
  const ratio = devicePixelRatio;
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  return Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
}

/** The least round step of time that is so many pixels wide. */
export function stepOf(view, pixels, least = 0) {
  const wanted = Math.max(pixels * view.secondsAPixel, least);
  if (clock.calendar) return STEPS.find((step) => step >= wanted) ?? STEPS.at(-1);
  const power = 10 ** Math.floor(Math.log10(wanted / UNITS[clock.unit])) * UNITS[clock.unit];
  return power * [1, 2, 5, 10].find((factor) => factor * power >= wanted);
}

function* marks(view, step) {
  const origin = clock.calendar ? FIRST_MONDAY : 0;
  for (let t = Math.floor((view.from - origin) / step) * step + origin; t < view.time(view.width); t += step) yield t;
}

export function drawAxis(canvas, view) {
  const context = pen(canvas, view.width, AXIS), step = stepOf(view, 56);
  const label = (text, x, y) => x >= GUTTER && context.fillText(text, x + 4, y);
  context.fillStyle = INK;
  if (!clock.calendar) {
    for (const t of marks(view, step)) label(moment(t), view.x(t), 26);
    return;
  }
  const days = stepOf(view, 80, DAY);
  for (const t of marks(view, days)) {
    label(day(t), view.x(t + days) - GUTTER > 84 ? Math.max(view.x(t), GUTTER) : view.x(t), step < DAY ? 10 : 26);
    if (view.x(t) >= GUTTER) context.fillRect(view.x(t), step < DAY ? 3 : 18, 1, AXIS);
  }
  context.fillStyle = "#566070";
  if (step < DAY) for (const t of marks(view, step)) label(hour(t), view.x(t), 27);
}

/** The stretches of a time in which a line works. */
function pieces(start, end, closed) {
  const found = [];
  for (const [from, to] of closed) {
    if (from >= end) break;
    if (to <= start) continue;
    if (from > start) found.push([start, from]);
    start = to;
  }
  return start < end || !found.length ? [...found, [Math.min(start, end), end]] : found;
}

function drawOrder(context, view, row, order, top) {
  const height = view.rowHeight - 10;
  const box = ([from, to], y, tall) => [view.x(from), y, Math.max(view.x(to) - view.x(from), 1), tall];
  context.fillStyle = COLOURS.changeover;
  if (order.setup !== null) {
    for (const piece of pieces(order.setup, order.start, row.closed)) context.fillRect(...box(piece, top + height / 3, height / 3));
  }
  for (const piece of pieces(order.start, order.end, row.closed)) {
    const [x, y, width] = box(piece, top, height), left = Math.max(x, GUTTER), room = Math.min(x + width, view.width) - left;
    context.fillStyle = row.colours.get(order.family);
    context.fillRect(x, y, width, height);
    Object.assign(context, { strokeStyle: width > 4 ? "#5b6470" : "#5b647040", lineWidth: 0.6 });
    context.strokeRect(x, y, width, height);
    context.fillStyle = COLOURS.late;
    if (order.late) context.fillRect(x, y + height - 3, Math.max(width, 2), 6);
    context.fillStyle = order.held === "pinned" ? ACCENT : INK;
    if (order.held) context.fillRect(x, y - 3, Math.max(width, 2), 5);
    context.fillStyle = INK;
    const text = room > 14 ? context.measureText(order.id).width : Infinity;
    if (text + 2 < room) context.fillText(order.id, left + (room - text) / 2, y + height / 2);
    else if (room > 13 && text + 2 < height) {
      context.save();
      context.translate(left + room / 2, y + (height + text) / 2);
      context.rotate(-Math.PI / 2);
      context.fillText(order.id, 0, 0);
      context.restore();
    }
  }
}

function outline(context, view, start, end, index, dashes) {
  const frame = [view.x(start) - 1, index * view.rowHeight + 3, Math.max(view.x(end) - view.x(start), 2) + 2, view.rowHeight - 6];
  Object.assign(context, { strokeStyle: ACCENT, lineWidth: 2.5, fillStyle: "#1f5fae33" });
  context.setLineDash(dashes);
  context.strokeRect(...frame);
  if (dashes.length) context.fillRect(...frame);
  context.setLineDash([]);
}

function flag(context, view, time, text, colour, y) {
  const x = view.x(time), width = context.measureText(text).width + 8, left = x + width > view.width ? x - width : x;
  context.fillStyle = colour;
  context.fillRect(x, 0, 1.5, context.canvas.height);
  context.fillRect(left, y, width, 16);
  context.fillStyle = "#fff";
  context.fillText(text, left + 4, y + 8);
}

/** `chosen` is an order's id, and `ghost` the place to which it is being moved. */
export function drawRows(canvas, view, rows, { chosen, ghost, now }) {
  const tall = view.rowHeight, context = pen(canvas, view.width, rows.length * tall), until = view.time(view.width);
  rows.forEach((row, index) => {
    context.fillStyle = COLOURS.closed;
    for (const [from, to] of [[view.from - 1, clock.origin], ...row.closed]) {
      if (to > view.from && from < until) context.fillRect(view.x(from), index * tall, view.x(to) - view.x(from), tall);
    }
  });
  context.fillStyle = "#0000001a";
  for (const t of marks(view, stepOf(view, 56))) context.fillRect(view.x(t), 0, 1, rows.length * tall);
  rows.forEach((row, index) => {
    for (const order of row.orders) {
      if (order.end >= view.from && (order.setup ?? order.start) <= until) drawOrder(context, view, row, order, index * tall + 5);
    }
  });
  if (now !== null) flag(context, view, now, "now", "#1b7440", 0);
  rows.forEach((row, index) => {
    const order = row.orders.find((each) => each.id === chosen);
    if (!order) return;
    outline(context, view, order.start, order.end, index, []);
    if (order.due !== null) flag(context, view, order.due, "due", COLOURS.late, 0);
  });
  if (ghost) {
    outline(context, view, ghost.start, ghost.start + ghost.length, ghost.row, [5, 3]);
    flag(context, view, ghost.start, moment(ghost.start), ACCENT, ghost.row ? ghost.row * tall - 14 : tall - 16);
  }
  context.clearRect(0, 0, GUTTER, rows.length * tall);
  rows.forEach((row, index) => {
    context.fillStyle = row.isTrial ? WHAT_IF : INK;
    context.fillText(row.isTrial ? "what if" : row.name, row.isTrial ? 20 : 8, (index + 0.5) * tall, GUTTER - 14);
    context.fillStyle = "#c3c8d1";
    if (!row.isTrial) context.fillRect(0, index * tall, view.width, 1);
  });
}
