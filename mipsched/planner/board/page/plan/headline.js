// The plan in one line: late orders, changeover hours and what changed. The proof stands below.

import { button, byId, el, fill, plural } from "../dom.js";
import { emit, isWhatIf, session, shownPlan } from "../session.js";
import { hours, inPageDates, length } from "../time.js";
import { setFilter } from "./orders.js";

const figure = (value, text, className, action) => el(action ? "button" : "span", { className, onclick: action }, el("b", {}, value), text);

function only(name, ids) {
  setFilter({ name, ids: new Set(ids) });
  emit("show", "orders");
}

function lateOrders(plan) {
  const late = plan.orders.filter((bar) => bar.late), ids = new Set(late.map((bar) => bar.order)), all = new Set(plan.orders.map((bar) => bar.order)).size;
  if (!late.length) return figure("0", `of ${plural(all, "order")} late`, "good");
  const worst = late.reduce((most, bar) => Math.max(most, bar.late), 0);
  return figure(ids.size.toLocaleString("en"), `of ${plural(all, "order")} late, by ${ids.size > 1 ? "up to " : ""}${length(worst)}`, "bad", () => only("Late", ids));
}

function changed() {
  const { trial, change, undo } = session.state, { orders } = (trial?.change ?? change) ?? {};
  if (session.live) return el("span", {}, "The best plan so far");
  if (!orders) return el("span", {}, undo === "planning" ? "The first plan" : "");
  const kinds = { new: "new", done: "done", newly_late: "newly late", on_time_again: "on time again" };
  const rest = Object.entries(kinds).filter(([name]) => orders[name].length).map(([name, text]) => `, ${orders[name].length.toLocaleString("en")} ${text}`);
  return figure(orders.moved.length.toLocaleString("en"), `moved${rest.join("")} ${isWhatIf() ? "if you keep this" : "since the last plan"}`, "", () => emit("show", "changes"));
}

function caveats(plan) {
  if (session.state.proposal) return [];
  const { warnings, remembered } = session.state.reading, ignored = remembered.filter((choice) => choice.leaves_out), toTables = () => emit("tab", "tables");
  return [
    session.state.present.is_in_doubt && button("The export is ahead of now: set now", () => byId("now").click(), "link"),
    plan.left_out.length > 0 && button(`${plural(plan.left_out.length, "order")} cannot run`, () => emit("show", "changes"), "link"),
    warnings.length > 0 && button(plural(warnings.length, "warning"), toTables, "link"),
    ignored.length > 0 && button(ignored.length > 1 ? `${ignored.length} parts of the tables are ignored` : ignored[0].text, toTables, "link"),
  ];
}

export function showHeadline() {
  const plan = shownPlan(), [times, seconds] = plan.changeovers, broken = plan.misses.length;
  fill(byId("figures-of-plan"),
    broken > 0 && button(`Breaks ${plural(broken, "hard rule")}`, () => emit("show", "misses"), "alarm"),
    lateOrders(plan), figure(hours(seconds), times ? `in ${plural(times, "changeover")}` : "of changeovers", ""), changed());
  fill(byId("proof"), session.live ? "The search goes on. Stop keeps the best plan." : inPageDates(plan.proof), caveats(plan));
}
