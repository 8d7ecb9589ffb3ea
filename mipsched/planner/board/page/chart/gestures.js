// The mouse and the keys in the chart. Dragging pans, unless it takes the order that is chosen.

import { byId, el, fill } from "../dom.js";
import { say } from "../messages.js";
import { canMove, colourValue, isOpen, orders, stateOf } from "../plan/orders.js";
import { act, choose, mayEdit, session } from "../session.js";
import { MINUTE, UNITS, clock, dueOf, length, period } from "../time.js";
import { chart } from "./chart.js";

const SLIP = 4, MAGNET = 7, EDGE = 24, EDGE_SPEED = 12, GRID_PIXELS = 3, KEY_PIXELS = 12, WHEEL_ZOOM = 0.002;
const GRID = [1, 5, 15, 30, 60].map((minutes) => minutes * MINUTE);
const { canvas, scale } = chart;

const chosenBar = () => orders.byId.get(session.chosen);
const isTakeable = (bar) => bar === chosenBar() && canMove(bar) && mayEdit();

function gridOf(pixels) {
  const least = pixels / scale.rate;
  return clock.calendar ? GRID.find((step) => step >= least) ?? GRID.at(-1) : Math.ceil(least / UNITS[clock.unit]) * UNITS[clock.unit];
}

/** A start near a time: right after another order, or else on the grid, and never in the past. */
function snapped(time, row, bar) {
  const x = scale.x(time), step = gridOf(GRID_PIXELS);
  const edges = [...row.bars.filter((each) => each !== bar).map((each) => each.end), bar.start];
  const near = edges.filter((edge) => Math.abs(scale.x(edge) - x) < MAGNET).sort((a, b) => Math.abs(a - time) - Math.abs(b - time))[0];
  return Math.max(near ?? Math.round(time / step) * step, chart.present.now);
}

async function drop() {
  const { bar, row, start } = chart.move;
  if (row.index !== bar.line || start !== bar.start) await act("move", { order: bar.id, line: row.name, start });
  letGo();
}

function letGo() {
  chart.move = null;
  chart.draw();
}

export function togglePin(bar) {
  if (!bar || !mayEdit()) return;
  if (bar.held === "pinned") act("unpin", { order: bar.id });
  else act("move", { order: bar.id, line: chart.plan.lines[bar.line].name, start: bar.start });
}

/** Follow a pointer until it is let go. `end` learns whether it has moved. */
function track(event, step, end = () => {}) {
  const { target } = event;
  let hasMoved = false, last = event;
  target.setPointerCapture(event.pointerId);
  const moved = (next) => {
    hasMoved ||= Math.hypot(next.clientX - event.clientX, next.clientY - event.clientY) > SLIP;
    if (!hasMoved) return;
    step(next, next.clientX - last.clientX, next.clientY - last.clientY);
    last = next;
  };
  target.addEventListener("pointermove", moved);
  target.addEventListener("lostpointercapture", () => [target.removeEventListener("pointermove", moved), end(hasMoved)], { once: true });
}

function carry(event, bar) {
  const grip = chart.pointOf(event)[0] - scale.x(bar.start);
  let pointer = null, isOver = false;
  const follow = () => {
    const [x, y] = chart.pointOf(pointer), under = chart.rowAt(y), row = under?.kind === "line" ? under : chart.move?.row ?? chart.rowOf(bar.line);
    chart.move = { bar, row, start: snapped(scale.time(x - grip), row, bar) };
    chart.draw();
  };
  const atTheEdge = setInterval(() => {
    if (!pointer || !chart.move) return;
    const [x, y] = chart.pointOf(pointer), beyond = (at, room, edge) => (at < edge ? -EDGE_SPEED : at > room - edge ? EDGE_SPEED : 0);
    const [across, down] = [beyond(x, scale.width, EDGE), beyond(y - chart.scrolled, chart.height, 0)];
    if (across) chart.look(() => scale.pan(across));
    byId("rows").scrollTop += down;
    if (across || down) follow();
  }, 30);
  track(event, (next) => {
    isOver ||= Boolean(pointer && !chart.move); // Esc has let go of it
    pointer = next;
    if (!isOver) follow();
  }, () => [clearInterval(atTheEdge), chart.move && drop()]);
}

function pan(next, across, down) {
  byId("rows").scrollTop -= down;
  chart.look(() => scale.pan(-across));
}

canvas.onpointerdown = (event) => {
  const bar = chart.barAt(...chart.pointOf(event));
  byId("tip").hidden = true;
  canvas.focus({ preventScroll: true });
  if (event.button === 0 && bar && isTakeable(bar)) return carry(event, bar);
  return track(event, pan, (hasMoved) => hasMoved || (event.button === 0 && choose(bar?.id ?? null, false)));
};
byId("axis").onpointerdown = (event) => track(event, (next, across) => pan(next, across, 0));

byId("overview").onpointerdown = (event) => {
  const { whole } = chart, xOf = (each) => each.clientX - event.target.getBoundingClientRect().left;
  const [left, right] = [whole.x(scale.left), whole.x(scale.right)], isInside = left <= xOf(event) && xOf(event) <= right;
  const grip = isInside ? xOf(event) - left : (right - left) / 2, scroll = (each) => chart.look(() => scale.put(whole.time(xOf(each) - grip), 0));
  scroll(event);
  track(event, scroll);
};

function showTip(event, bar) {
  const tip = byId("tip"), row = (className, ...text) => el("div", { className }, text);
  tip.hidden = !bar || event.buttons > 0;
  if (tip.hidden) return;
  const how = !canMove(bar) || !mayEdit() ? null : isTakeable(bar) ? "Drag it to another time or line" : "Click to choose it, then drag to move it";
  fill(tip, row("", el("b", {}, bar.id), [colourValue(bar), stateOf(bar)].filter(Boolean).map((text) => ` · ${text}`)), row("", period(bar.start, bar.end)),
    bar.setup !== null && row("", `${bar.cleaned ? "Cleaning" : "Changeover"} of ${length(bar.setup_time)} before it`),
    bar.due !== null && row(bar.late ? "bad" : "", `Due ${dueOf(bar)}`, bar.late > 0 && `, ${length(bar.late)} late`), how && row("soft", how));
  Object.assign(tip.style, { left: `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8)}px`, top: `${event.clientY + 20}px` });
}

canvas.addEventListener("pointermove", (event) => {
  const bar = event.buttons ? null : chart.barAt(...chart.pointOf(event));
  if (!event.buttons) canvas.style.cursor = !bar ? "grab" : isTakeable(bar) ? "move" : "pointer";
  showTip(event, bar);
});
canvas.onpointerleave = () => { byId("tip").hidden = true; };

byId("chart").addEventListener("wheel", (event) => {
  const pixels = event.deltaMode ? 30 : 1, across = event.deltaX || (event.shiftKey ? event.deltaY : 0), { scrollHeight, clientHeight } = byId("rows");
  const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY), zooms = event.ctrlKey || event.metaKey;
  if (!isSideways && !zooms && scrollHeight > clientHeight && byId("rows").contains(event.target)) return;
  event.preventDefault();
  byId("tip").hidden = true;
  chart.look(() => (isSideways ? scale.pan(across * pixels) : scale.zoom(Math.exp(-event.deltaY * pixels * WHEEL_ZOOM), chart.pointOf(event)[0])));
}, { passive: false });

function step(across, down, moves) {
  const bar = chosenBar(), lines = chart.rows.filter((row) => row.kind === "line");
  if (!bar) return choose(lines.flatMap((row) => row.bars).find(isOpen)?.id ?? null);
  if (moves) {
    if (!isTakeable(bar)) return say(`${bar.id} cannot be moved${stateOf(bar) ? `: ${stateOf(bar)}` : " now"}.`);
    const { row, start } = chart.move ?? { row: chart.rowOf(bar.line), start: bar.start }, own = lines.filter((each) => bar.lines.includes(each.index));
    const pitch = gridOf(KEY_PIXELS), next = across ? (Math.round(start / pitch) + across) * pitch : start;
    const fold = scale.folds.find((each) => each.start <= next && next < each.end), open = fold ? (across > 0 ? fold.end : fold.start - pitch) : next;
    chart.move = { bar, row: own[own.findIndex((each) => each.index === row.index) + down] ?? row, start: Math.max(open, chart.present.now) };
    return chart.look(() => (scale.x(open) < 0 || scale.x(open) > scale.width - EDGE) && scale.put(open, scale.width / 2));
  }
  const used = lines.filter((row) => row.bars.length), { bars } = used[used.findIndex((row) => row.index === bar.line) + down] ?? { bars: [bar] };
  const nearest = () => bars.reduce((best, each) => (Math.abs(each.start - bar.start) < Math.abs(best.start - bar.start) ? each : best));
  letGo();
  return choose((down ? nearest() : bars[bars.indexOf(bar) + across] ?? bar).id);
}

canvas.onkeydown = (event) => {
  const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const action = arrow ? () => step(...arrow, event.shiftKey) : {
    Enter: () => chart.move && drop(),
    Escape: () => (chart.move ? letGo() : choose(null)),
    p: () => event.repeat || togglePin(chosenBar()),
    "+": () => chart.look(() => scale.zoom(2)),
    "-": () => chart.look(() => scale.zoom(0.5)),
    0: () => chart.showAll(),
    Home: () => chart.showFromNow(),
    PageUp: () => chart.look(() => scale.pan(-0.8 * scale.width)),
    PageDown: () => chart.look(() => scale.pan(0.8 * scale.width)),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};
