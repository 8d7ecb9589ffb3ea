// The chosen operation: its state, what it waits for, its route, its facts, and what the planner can do with it.

import { chart } from "../chart/chart.js";
import { togglePin } from "../chart/gestures.js";
import { button, byId, el, facts, fill, soft, swatch, tag } from "../dom.js";
import { act, askOfShown, choose, mayEdit, session, shownPlan } from "../session.js";
import { dueOf, inPageDates, length, moment } from "../time.js";
import { missEntry } from "./edits.js";
import { askMove, askProgress } from "./forms.js";
import { canMove, colourOf, isOpen, orders, stateOf } from "./orders.js";

const MOST_LATE = 100;

function route(bar) {
  const own = orders.routes.get(bar.order), step = (each) => button(
    [el("b", {}, each.id.slice(each.order.length + 1)), el("span", {}, shownPlan().lines[each.line].name), soft(isOpen(each) ? moment(each.start) : "done")],
    () => choose(each.id), "", { "aria-current": String(each === bar) });
  return own.length > 1 && [el("h3", {}, "Route"), el("div", { className: "route" }, own.map(step))];
}

function actions(id, bar, details) {
  const mark = (percent) => act("mark", { order: id, percent }), hasBegun = bar && (bar.running || !isOpen(bar));
  const { lines } = details, line = bar && shownPlan().lines[bar.line].name;
  return mayEdit() && [
    bar && canMove(bar) && el("div", { className: "buttons" },
      button("Move to…", () => askMove(id, line, bar.start, lines), "small"), button(bar.held === "pinned" ? "Unpin" : "Pin here", () => togglePin(bar), "small")),
    details.can_mark && [el("h3", {}, "On the floor it is"), el("div", { className: "segments", role: "group", ariaLabel: "Progress" },
      hasBegun && button("Not started", () => mark(null)),
      !hasBegun && button("Started", () => (lines.length > 1 ? askProgress(id, line, lines, false) : mark(0))),
      button("Partly done…", () => askProgress(id, line, lines, true)),
      (!bar?.done || bar.presumed) && button("Done", () => mark(100)))],
  ];
}

/** With nothing chosen, the panel lists what needs a look. */
function lateOrders() {
  const late = shownPlan().orders.filter((bar) => bar.late).sort((a, b) => b.late - a.late);
  const entry = (bar) => button([el("b", {}, swatch(colourOf(bar)), bar.order), soft(`due ${dueOf(bar)}`), el("span", { className: "bad" }, length(bar.late))], () => choose(bar.id));
  return [
    el("p", { className: late.length ? "soft" : "empty" }, "Click an order to see its route, what it waits for, and why it is late."),
    late.length > 0 && [el("h3", {}, "Late, the worst first"), el("div", { className: "route late" }, late.slice(0, MOST_LATE).map(entry))],
    late.length > MOST_LATE && el("p", { className: "soft" }, "Click the count of late orders above to list them all."),
  ];
}

export async function showDetails() {
  const { chosen: id, state, live } = session, bar = orders.byId.get(id);
  if (!id) return fill(byId("details"), lateOrders());
  const details = live ? { facts: [], own_facts: 0 } : await askOfShown("order", { id }).catch(() => null);
  if (!details || id !== session.chosen || state !== session.state) return null;
  const pairs = details.facts.map(([name, value], k) => [name, k < details.own_facts ? inPageDates(value) : value]), theirs = pairs.slice(details.own_facts);
  const { waits, why } = details;
  chart.waits = waits;
  chart.draw();
  return fill(byId("details"), el("h2", {}, bar && swatch(colourOf(bar)), id),
    bar && el("div", { className: "tags" }, tag(shownPlan().lines[bar.line].name), stateOf(bar) && tag(stateOf(bar), "blue"), bar.rush && tag("rush order", "warn"),
      bar.late ? tag(`${length(bar.late)} late`, "bad") : bar.due !== null && tag("on time", "good")),
    shownPlan().misses.filter((miss) => miss.order === id).map((miss) => el("div", { className: "note error" }, missEntry(miss))),
    why && el("div", { className: "note error" }, el("b", {}, "Why it is late: "), inPageDates(why)),
    waits && !why?.includes(waits.text) && el("div", { className: "note" }, inPageDates(waits.text), " ", waits.order && button("Show", () => choose(waits.order), "link")),
    facts(pairs.slice(0, details.own_facts)), actions(id, bar, details), bar && route(bar),
    theirs.length > 0 && [el("h3", {}, "In your tables"), facts(theirs)]);
}
