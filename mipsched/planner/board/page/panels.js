// The texts around the chart: headlines, a what-if's verdict, the legend, and one order's details.

import { button, byId, el, facts, fill, select, swatch } from "./dom.js";
import { COLOURS } from "./drawing.js";
import { number, timeIn, timeInput } from "./time.js";

const MOST_NAMED = 8;
const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function changeInWords({ cost, late, newly_late }) {
  const part = (amount, text) => el("b", { className: amount > 0 ? "worse" : amount < 0 ? "better" : "" }, text);
  const costs = Math.abs(cost) < 0.005 ? "The cost is the same" : `Cost ${cost > 0 ? "+" : "−"}${number(Math.abs(cost))}`;
  const lates = late ? `${number(Math.abs(late))} ${late > 0 ? "more" : "fewer"} late` : "as many late orders";
  return [part(cost, costs), ", ", part(late, lates), ". ", newly_late && `Newly late: ${newly_late}.`];
}

export function showHeadlines(plan, warnings, showWarnings, isLive) {
  const said = new Map(plan.headlines), late = plan.orders.filter((order) => order.late).length;
  const tile = (value, text, className = "") => el("div", {}, el("b", { className }, value), el("span", { className: "soft" }, text));
  const [count, taking] = said.get("changeovers").split(", taking ");
  const proof = plan.gap === null ? "" : plan.gap === 0 ? ", the best possible" : `, at most ${(100 * plan.gap).toFixed(1)}% to save`;
  fill(byId("headlines"),
    warnings > 0 && el("button", { className: "warned", onclick: showWarnings }, el("b", {}, plural(warnings, "warning")), "Show"),
    tile(late ? `${number(late)} late` : "None late", said.get("late orders").replace(/^\S+ /, "").replace(/\. The latest.*|: .*/, ""), late ? "late" : "better"),
    tile(taking ? `${count} changeover${count === "1" ? "" : "s"}` : "No changeovers", taking),
    tile(`Cost ${number(plan.cost)}${isLive ? "" : proof}`, isLive ? "The best plan so far" : said.get("proof").replace(/^This plan costs [\d,.]*\d(\. |, and i)/, (_, joint) => (joint === ". " ? "" : "I"))));
}

export function showLegend(plan) {
  const entries = [...Object.entries(COLOURS), ["pinned", "#1f5fae"], ...plan.colours.filter(([family]) => family !== null)];
  fill(byId("legend"), entries.map(([name, colour]) => el("span", {}, swatch(colour), name)));
}

export function showTrial(trial, choose, decide) {
  byId("trial").hidden = !trial;
  if (!trial) return;
  const named = (pairs) => [
    ...pairs.slice(0, MOST_NAMED).flatMap(([order, time], k) => [k > 0 && ", ", button(order, () => choose(order), "link"), ` by ${time}`]),
    pairs.length > MOST_NAMED && ` and ${pairs.length - MOST_NAMED} more`, ". "];
  fill(byId("trial"),
    el("div", {},
      el("p", {}, el("b", {}, trial.promise?.text ?? `After ${trial.step}:`), " ", changeInWords({ ...trial.change, newly_late: "" })),
      el("p", {}, trial.pays.length ? ["Who pays, by being later: ", ...named(trial.pays)] : "No other order gets later than it is due or was. ",
        trial.gains.length ? ["Less late: ", ...named(trial.gains)] : [])),
    el("div", { className: "buttons" }, Object.assign(button("Keep", () => decide(true), "primary"), { id: "keep" }), button("Drop", () => decide(false))));
}

export function showSummary(plan) {
  const rest = plan.headlines.filter(([name]) => !["changeovers", "proof"].includes(name));
  fill(byId("details"), el("p", { className: "soft" }, "Click an order for its dates and cost. Drag it to move it."), facts(rest));
}

/** `on` has move(id, line, start) and togglePin(id), if the plan may be edited. */
export function showDetails(order, line, details, on) {
  const hadFocus = byId("details").contains(document.activeElement);
  const where = select(details.lines.map((name) => [name, name]), line, { ariaLabel: "Line" }), when = timeInput(order.start, { ariaLabel: "Start" });
  const form = el("form", { className: "buttons", onsubmit: (event) => { event.preventDefault(); on.move(order.id, where.value, timeIn(when)); } },
    where, when, el("button", {}, "Move"), button(order.held ? "Unpin" : "Pin", () => on.togglePin(order.id)));
  fill(byId("details"),
    el("h2", {}, `Order ${order.id}`, el("span", { className: "soft" }, ["", order.family, line, order.held].filter((part) => part !== null).join(" · "))),
    details.why && el("p", { className: "late" }, el("b", {}, "Why it is late: "), details.why),
    on && [null, "pinned"].includes(order.held) && form, facts(details.facts));
  if (hadFocus) byId("canvas").focus();
}
