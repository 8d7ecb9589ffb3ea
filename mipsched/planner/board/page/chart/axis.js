// The time axis, and the overview that serves as the scrollbar.

import { isOpen } from "../plan/orders.js";
import { DAY, HOUR, MINUTE, UNITS, clock, date, day, hour, moment, weekday } from "../time.js";
import { INK, box, contextOf, flag, font, outline } from "./ink.js";

const STEPS = [MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR];
const TICK_ROOM = 44, DAY_ROOM = 26, AXIS_HEIGHT = 40, OVERVIEW_HEIGHT = 30, MOST_DAYS = 4000;

function multiples(scale, step) {
  const found = [], last = scale.right;
  for (let time = Math.floor(scale.left / step) * step; time <= last + step && found.length < MOST_DAYS; time += step) found.push(time);
  return found;
}

/** The times of the strong and of the faint lines. */
export function ticksOf(scale) {
  if (!clock.calendar) {
    const least = 1.6 * TICK_ROOM / scale.rate / UNITS[clock.unit], power = 10 ** Math.floor(Math.log10(least));
    return { strong: [], faint: multiples(scale, [1, 2, 5, 10].find((each) => each * power >= least) * power * UNITS[clock.unit]), label: moment };
  }
  const days = multiples(scale, DAY), step = STEPS.find((each) => each * scale.rate >= TICK_ROOM);
  if ((scale.width / Math.max(days.length - 2, 1)) >= DAY_ROOM * 2) {
    const inside = (time) => !scale.isFolded(time) && !scale.isFolded(time + 1);
    return { strong: days, title: day, faint: step ? days.flatMap((first) => within(scale, first, step)).filter(inside) : [], label: hour };
  }
  const mondays = multiples(scale, 7 * DAY).flatMap((time) => [time - 3 * DAY, time + 4 * DAY]).filter((time, k, all) => time !== all[k - 1]);
  const faint = scale.width / days.length >= 11 ? days.filter((time) => scale.x(time + DAY) - scale.x(time) >= 9) : [];
  return { strong: mondays, title: date, faint, label: (time) => "MTWTFSS"[weekday(time)], areDays: true };
}

function within(scale, first, step) {
  const found = [], last = Math.min(first + DAY, scale.right);
  for (let time = Math.max(first, Math.floor(scale.left / step) * step); time < last; time += step) found.push(time);
  return found;
}

export function drawAxis(canvas, scale, ticks, present) {
  const context = contextOf(canvas, scale.width, AXIS_HEIGHT), now = scale.x(present.now);
  box(context, INK.wash, 0, 0, scale.width, AXIS_HEIGHT);
  box(context, INK.row, 0, AXIS_HEIGHT - 1, scale.width, 1);
  if (present.freeze) box(context, INK.accent, now, AXIS_HEIGHT - 3, scale.x(present.now + present.freeze) - now, 3);
  Object.assign(context, { font: font(12, 600), textAlign: "left" });
  ticks.strong.forEach((time, k) => {
    const [left, right] = [scale.x(time), k + 1 < ticks.strong.length ? scale.x(ticks.strong[k + 1]) : Infinity];
    const room = Math.min(right, scale.width) - Math.max(left, 0) - 8, title = ticks.title(time);
    const text = [title, title.split(" ").slice(0, 2).join(" "), title.split(" ")[0]].find((each) => context.measureText(each).width <= room);
    box(context, INK.day, Math.round(left), 0, 1, AXIS_HEIGHT);
    context.fillStyle = INK.text;
    if (text) context.fillText(text, Math.max(left, 0) + 6, 11);
  });
  context.font = font(10.5);
  let free = -2;
  for (const time of ticks.faint) {
    const x = scale.x(time), text = ticks.label(time), end = x + 3 + context.measureText(text).width;
    box(context, INK.day, Math.round(x), AXIS_HEIGHT - 16, 1, 16);
    context.fillStyle = INK.soft;
    if (x < free || (end > now - 20 && x < now + 18)) continue;
    context.fillText(text, x + 3, 30);
    free = end + (ticks.areDays ? 0 : 3);
  }
  if (now >= 0 && now <= scale.width) flag(context, "Now", INK.now, now, AXIS_HEIGHT - 19, scale.width);
}

export function drawOverview(canvas, whole, scale, rows, present) {
  const context = contextOf(canvas, whole.width, OVERVIEW_HEIGHT), lines = rows.filter((row) => row.kind === "line");
  const pitch = Math.min((OVERVIEW_HEIGHT - 8) / lines.length, 7), top = (OVERVIEW_HEIGHT + 1 - pitch * lines.length) / 2;
  box(context, INK.wash, 0, 0, whole.width, OVERVIEW_HEIGHT);
  box(context, INK.row, 0, 0, whole.width, 1);
  lines.forEach((row, k) => {
    for (const bar of row.bars) {
      const x = whole.x(bar.start), ink = !isOpen(bar) || !bar.matches ? INK.done : bar.late || bar.miss ? INK.late : "#9db4d6";
      box(context, ink, x, top + k * pitch, Math.max(whole.x(bar.end) - x - 0.5, 0.8), Math.max(pitch - 1, 1));
    }
  });
  box(context, INK.now, whole.x(present.now), 1, 1.5, OVERVIEW_HEIGHT);
  const left = Math.max(whole.x(scale.left), 1), width = Math.max(Math.min(whole.x(scale.right), whole.width - 1) - left, 6);
  box(context, "#1f63d618", left, 2, width, OVERVIEW_HEIGHT - 3);
  outline(context, INK.accent, 1.5, [left, 2, width, OVERVIEW_HEIGHT - 3.5]);
  canvas.ariaValueNow = String(Math.round((100 * left) / whole.width));
}
