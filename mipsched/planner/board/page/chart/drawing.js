// Draws the rows that are in sight, and over them the chosen order's route and a move that is under way.

import { colourOf, isOpen, orders } from "../plan/orders.js";
import { moment } from "../time.js";
import { drawBar } from "./bars.js";
import { INK, box, flag, font, hatching, outline, polygon } from "./ink.js";
import { lastUpTo } from "./scale.js";

const FILTERED_OUT = 0.16, OFF_THE_ROUTE = 0.6, ROOM_TO_BEND = 26, WAS_HEIGHT = 5;

/** The top and the height of a bar, or of a use of a crew or a tool. */
export function laneOf(row, bar) {
  if (row.kind === "crew") {
    const unit = (row.height - 6) / Math.max(row.most, bar.base + bar.amount);
    return [row.top + row.height - 2 - (bar.base + bar.amount) * unit, bar.amount * unit];
  }
  const margin = row.lanes > 1 || row.kind === "tool" ? 3 : Math.round(row.height * 0.15);
  const pitch = (row.height - 2 * margin - (row.was?.length ? WAS_HEIGHT : 0)) / row.lanes;
  return [row.top + margin + Math.round((row.lanes > 1 ? bar.lane : 0) * pitch), Math.floor(pitch) - (row.lanes > 1)];
}

export function frameOf(chart, bar) {
  const [y, height] = laneOf(chart.rowOf(bar.line), bar), x = chart.scale.x(bar.start);
  return [x, y, Math.max(chart.scale.x(bar.end) - x, 2), height];
}

function drawStretches(context, scale, stretches, ink, row) {
  for (let k = Math.max(lastUpTo(stretches, scale.left, (each) => each[0]), 0), last = scale.right; k < stretches.length && stretches[k][0] < last; k++) {
    const [a, b] = stretches[k].map((time) => Math.max(0, Math.min(scale.x(time), scale.width)));
    box(context, ink, a, row.top, b - a, row.height - 1);
  }
}

function drawGround(context, scale, row, ticks) {
  if (row.kind === "heading") return box(context, "#eef1f6", 0, row.top, scale.width, row.height);
  for (const time of ticks.faint) box(context, INK.grid, Math.round(scale.x(time)), row.top, 1, row.height);
  if (row.kind === "line") drawStretches(context, scale, row.closed, INK.closed, row);
  for (const stretch of row.down ?? []) {
    drawStretches(context, scale, [stretch], "#fde7e5", row);
    drawStretches(context, scale, [stretch], hatching(context, "#e3837c"), row);
    const [a, b] = [Math.max(scale.x(stretch[0]), 0), Math.min(scale.x(stretch[1]), scale.width)];
    Object.assign(context, { font: font(10, 600), fillStyle: "#a31f1f", textAlign: "center" });
    if (b - a > 36 && row.height >= 28) context.fillText(b - a > 70 ? "Breakdown" : "Down", (a + b) / 2, row.top + Math.max(row.height / 2 - 12, 8));
  }
  if (row.kind === "crew") {
    box(context, INK.closed, 0, row.top, scale.width, row.height - 1);
    row.sizes.forEach(([time, size], k) => {
      const [a, b] = [time, row.sizes[k + 1]?.[0] ?? Math.max(scale.right, time)].map((each) => Math.max(0, Math.min(scale.x(each), scale.width)));
      const height = ((row.height - 6) * size) / row.most + (size ? 2 : 0);
      if (b > a) box(context, "#fff", a, row.top + row.height - 1 - height, b - a, height);
    });
  }
  for (const time of ticks.strong) box(context, INK.day, Math.round(scale.x(time)), row.top, 1, row.height);
  return box(context, INK.row, 0, row.top + row.height - 1, scale.width, 1);
}

function drawUse(context, scale, row, use, bar, isChosen) {
  const [y, height] = laneOf(row, use), x = Math.max(scale.x(use.start), -2), width = Math.min(scale.x(use.end), scale.width + 2) - x;
  box(context, use.isSetup ? (bar.cleaned ? INK.cleaning : INK.changeover) : colourOf(bar), x, y, Math.max(width - 0.5, 0.8), Math.max(height - 0.5, 1));
  if (width > 5 || isChosen) {
    Object.assign(context, { strokeStyle: isChosen ? INK.accent : "#1b253333", lineWidth: isChosen ? 2 : 1 });
    context.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
  }
}

function drawRow(context, chart, row, chosen) {
  const { scale } = chart, [first, last] = [scale.left, scale.right], isRouted = chosen && orders.routes.get(chosen.order).length > 1;
  for (const each of row.bars) {
    if (each.end < first || (each.setup ?? each.start) > last) continue;
    const bar = row.kind === "line" ? each : orders.byId.get(each.id), isOwn = bar.order === chosen?.order || bar.id === chart.waits?.order;
    context.globalAlpha = isOwn ? 1 : !bar.matches ? FILTERED_OUT : isRouted ? OFF_THE_ROUTE : 1;
    if (row.kind === "line") drawBar(context, scale, row.closed, bar, ...laneOf(row, bar));
    else drawUse(context, scale, row, each, bar, bar === chosen);
  }
  context.globalAlpha = 1;
  for (const bar of row.was ?? []) {
    const x = scale.x(bar.start);
    box(context, bar.id === chosen?.id ? INK.accent : "#9aa7b8", x, row.top + row.height - WAS_HEIGHT - 3, Math.max(scale.x(bar.end) - x - 1, 1), WAS_HEIGHT - 1);
  }
}

function drawArrow(context, from, to, colour, dashes = []) {
  const [x1, y1, x2, y2] = [from[0] + from[2], from[1] + from[3] / 2, to[0] - 1, to[1] + to[3] / 2], down = Math.sign(to[1] - from[1]);
  Object.assign(context, { strokeStyle: colour, lineWidth: 1.6 });
  context.setLineDash(dashes);
  if (x2 - x1 < ROOM_TO_BEND && down) { // straight from one row to the other
    const [x, edge] = [x2 + 4, y2 - (down * to[3]) / 2];
    context.stroke(new Path2D(`M${Math.min(x1 - 2, x)} ${y1 + (down * from[3]) / 2}L${x} ${edge - 5 * down}`));
    polygon(context, colour, [[x, edge], [x - 4, edge - 7 * down], [x + 4, edge - 7 * down]]);
  } else {
    const bend = Math.min((x2 - x1) / 2, 60);
    context.stroke(new Path2D(`M${x1} ${y1}C${x1 + bend} ${y1} ${x2 - bend} ${y2} ${x2 - 4} ${y2}`));
    polygon(context, colour, [[x2, y2], [x2 - 7, y2 - 4], [x2 - 7, y2 + 4]]);
  }
  context.setLineDash([]);
}

function drawDate(context, chart, bar, time, text, colour) {
  const row = chart.rowOf(bar.line), x = chart.scale.x(time);
  if (x < 0 || x > chart.scale.width) return;
  box(context, colour, x - 1, row.top, 2, row.height);
  flag(context, text, colour, x, row.top >= chart.scrolled + 10 ? row.top - 10 : row.top, chart.scale.width);
}

function drawChosen(context, chart, chosen) {
  const route = orders.routes.get(chosen.order).filter((bar) => bar.start < bar.end), frame = (bar) => frameOf(chart, bar);
  const others = orders.bars.filter((bar) => bar.order !== chosen.order && bar.after?.some((id) => orders.byId.get(id)?.order === chosen.order));
  [...route, ...others].forEach((bar, k) => {
    const earlier = bar.after?.map((id) => orders.byId.get(id)) ?? (k > 0 && route[k - 1].end <= bar.start && !isOpen(route[k - 1]) ? [route[k - 1]] : []);
    for (const each of earlier) if (each && each.start < each.end) drawArrow(context, frame(each), frame(bar), INK.accent);
  });
  const rival = chart.waits?.kind !== "link" && orders.byId.get(chart.waits?.order);
  if (rival) outline(context, INK.wait, 2, frame(rival), [4, 3]);
  if (rival && rival.line !== chosen.line) drawArrow(context, frame(rival), frame(chosen), INK.wait, [4, 3]);
  for (const bar of route) {
    const [x, y, width, height] = frame(bar);
    outline(context, INK.accent, bar === chosen ? 3 : 1.5, [x - 1, y - 1, width + 2, height + 2]);
    if (isOpen(bar) && bar.due !== null) drawDate(context, chart, bar, bar.due, "Due", bar.late ? INK.late : INK.soft);
    if (bar.deadline) drawDate(context, chart, bar, bar.deadline, "Deadline", bar.miss ? INK.late : INK.text);
  }
}

function drawMove(context, chart, { bar, row, start }) {
  const { scale } = chart, [, , width] = frameOf(chart, bar), [y, height] = laneOf(row, { lane: 0 }), x = scale.x(start);
  const isAllowed = bar.lines.includes(row.index);
  for (const each of chart.rows) if (each.kind === "line" && !bar.lines.includes(each.index)) box(context, "#ffffffb0", 0, each.top, scale.width, each.height - 1);
  context.globalAlpha = 0.85;
  box(context, colourOf(bar), x, y, width, height);
  context.globalAlpha = 1;
  outline(context, isAllowed ? INK.accent : INK.late, 2, [x, y, width, height], [5, 3]);
  const text = isAllowed ? moment(start) : `Cannot run on ${row.name}`;
  flag(context, text, isAllowed ? INK.accent : INK.late, x, y - 18 >= chart.scrolled ? y - 18 : y + height + 2, scale.width);
}

export function drawRows(context, chart, ticks, chosen) {
  const { scale, present, scrolled, height } = chart, now = scale.x(present.now);
  const inSight = chart.rows.filter((row) => row.top + row.height > scrolled && row.top < scrolled + height);
  context.translate(0, -scrolled);
  for (const row of inSight) drawGround(context, scale, row, ticks);
  if (present.freeze) box(context, INK.frozen, now, scrolled, scale.x(present.now + present.freeze) - now, height);
  for (const row of inSight) drawRow(context, chart, row, chosen);
  if (now > 0) box(context, INK.past, 0, scrolled, Math.min(now, scale.width), height);
  box(context, INK.now, Math.round(now) - 1, scrolled, 2, height);
  if (chosen) drawChosen(context, chart, chosen);
  if (chart.move) drawMove(context, chart, chart.move);
}
