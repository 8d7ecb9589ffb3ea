// Draws one operation: its changeover, its pieces between the line's stops, its marks and its label.

import { colourOf, colourValue, isOpen, labelsOf } from "../plan/orders.js";
import { INK, box, font, hatching, outline, polygon } from "./ink.js";
import { lastUpTo } from "./scale.js";

const OFF_SCREEN = 20, ROUNDED_FROM = 5, MARKED_FROM = 7, UPRIGHT_FROM = 11, TWO_LINES_FROM = 34, LABEL_PADDING = 12;
const widths = new Map();
let fonts = null;

function widthOf(context, text) {
  const key = context.font + text;
  return widths.get(key) ?? widths.set(key, context.measureText(text).width).get(key);
}

/** The stretches of pixels in which a line works between two times. */
function pieces(scale, closed, start, end) {
  const found = [];
  for (let k = Math.max(lastUpTo(closed, start, (each) => each[0]), 0); k < closed.length && closed[k][0] < end; k++) {
    if (closed[k][0] > start) found.push([start, closed[k][0]]);
    start = Math.max(start, closed[k][1]);
  }
  if (start < end) found.push([start, end]);
  return found.map((piece) => piece.map((time) => Math.max(-OFF_SCREEN, Math.min(scale.x(time), scale.width + OFF_SCREEN))));
}

function drawMark(context, bar, x, y) {
  if (bar.held === "pinned") {
    box(context, INK.text, x + 6.25, y + 2, 1.5, 8);
    Object.assign(context, { fillStyle: INK.text, strokeStyle: "#fff", lineWidth: 1.2 });
    context.beginPath();
    context.arc(x + 7, y + 1, 4.2, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  } else if (bar.running) polygon(context, INK.text, [[x + 3, y + 2], [x + 9, y + 5.5], [x + 3, y + 9]]);
  else if (bar.held === "fixed") polygon(context, INK.text, [[x + 5, y - 4], [x + 9.5, y + 0.5], [x + 5, y + 5], [x + 0.5, y + 0.5]]);
}

function drawLabel(context, bar, [left, right], y, height) {
  const width = right - left, labels = labelsOf(bar);
  Object.assign(context, { font: height < 16 ? fonts.small : fonts.label, fillStyle: isOpen(bar) ? INK.text : INK.soft, textAlign: "center" });
  const [x, middle] = [(left + right) / 2, y + height / 2 + 0.5], hasRoom = (each, padding) => widthOf(context, each) <= width - padding;
  const text = labels.find((each) => hasRoom(each, each === labels.at(-1) ? 3 : LABEL_PADDING));
  if (text) {
    const second = height >= TWO_LINES_FROM && colourValue(bar);
    context.font = fonts.small;
    const hasTwo = second && hasRoom(second, 6);
    if (hasTwo) context.fillText(second, x, middle + 7);
    context.font = height < 16 ? fonts.small : fonts.label;
    context.fillText(text, x, middle - (hasTwo ? 7 : 0));
  } else if (width >= UPRIGHT_FROM) {
    context.font = fonts.small;
    if (widthOf(context, labels.at(-1)) <= width - 1) return void context.fillText(labels.at(-1), x, middle);
    if (widthOf(context, labels.at(-1)) > height) return;
    context.save();
    context.translate(x + 0.5, middle);
    context.rotate(-Math.PI / 2);
    context.fillText(labels.at(-1), 0, 0);
    context.restore();
  }
}

export function drawBar(context, scale, closed, bar, y, height) {
  fonts ??= { label: font(11.5, 600), small: font(10.5) };
  const own = pieces(scale, closed, bar.start, bar.end), colour = isOpen(bar) ? colourOf(bar) : INK.done;
  if (bar.setup !== null) {
    const ink = !isOpen(bar) ? "#b4bdca" : bar.cleaned ? INK.cleaning : INK.changeover;
    for (const [a, b] of pieces(scale, closed, bar.setup, bar.setup_end ?? bar.start)) box(context, ink, a, y + height * 0.28, Math.max(b - a, 1), height * 0.44);
  }
  if (!own.length) own.push([scale.x(bar.start), scale.x(bar.end)]);
  const [left, right] = [own[0][0], own.at(-1)[1]];
  own.slice(1).forEach(([a], k) => box(context, "#1b253366", own[k][1], y + height / 2 - 1, a - own[k][1], 2));
  for (const [a, b] of own) {
    if (b - a < ROUNDED_FROM) box(context, colour, a, y, Math.max(b - a - 0.3, 0.8), height);
    else {
      Object.assign(context, { fillStyle: colour, strokeStyle: "#1b253352", lineWidth: 1 });
      context.beginPath();
      context.roundRect(Math.round(a) + 0.5, y + 0.5, Math.round(b) - Math.round(a) - 1, height - 1, 3);
      context.fill();
      context.stroke();
    }
    if (!isOpen(bar)) box(context, colourOf(bar), a + 1, y + 1, Math.max(b - a - 2, 0), 3);
    if (bar.held === "frozen" && !bar.running) box(context, INK.accent, a, y, b - a, 2.5);
    if (bar.late) box(context, isOpen(bar) ? INK.late : "#d32f2f77", a, y + height - 3.5, Math.max(b - a, 1), 3.5);
    if (bar.miss) box(context, hatching(context, "#d32f2f88"), a, y, b - a, height);
  }
  if (bar.miss || bar.rush) outline(context, bar.miss ? INK.late : INK.now, 2, [left, y, Math.max(right - left, 2), height]);
  if (right - left >= MARKED_FROM || bar.held === "pinned") drawMark(context, bar, left, y);
  const inSight = own.map(([a, b]) => [Math.max(a, 0), Math.min(b, scale.width)]);
  if (height >= 10) drawLabel(context, bar, inSight.reduce((widest, each) => (each[1] - each[0] > widest[1] - widest[0] ? each : widest)), y, height);
}
