// What the last step did to the plan, and what a what-if would.

import { button, byId, el, facts, fill, idLinks, plural } from "../dom.js";
import { changeInWords } from "../messages.js";
import { act, choose, emit, session, shownPlan } from "../session.js";
import { inPageDates } from "../time.js";
import { setFilter } from "./orders.js";

const KINDS = { newly_late: "Newly late", on_time_again: "On time again", new: "New", done: "Done or gone", other_line: "On another line", moved: "Moved" };

export function showChanges() {
  const { trial, change, undo } = session.state, { orders, notes } = trial?.change ?? change ?? { orders: {}, notes: [] };
  const lists = [...Object.entries(KINDS).map(([name, title]) => [title, orders[name] ?? []]), ["Waiting for a line that is down", shownPlan().left_out]];
  const title = (name, ids) => button(`${name} (${ids.length.toLocaleString("en")})`, () => setFilter({ name, ids: new Set(ids) }), "link", { title: "Show only these in the chart" });
  const rows = lists.filter(([, ids]) => ids.length).map(([name, ids]) => [title(name, ids), idLinks(ids, choose, 20)]);
  const lead = trial ? "Against the present plan." : change ? `By ${undo}.` : "There is no earlier plan to compare with.";
  fill(byId("changes"), el("p", { className: "soft" }, inPageDates([lead, ...notes, change && !rows.length ? "Nothing has moved." : ""].join(" "))), facts(rows));
}

export function showTrial() {
  const { trial } = session.state, decide = (keep) => act("decide", { keep }).then(() => byId("canvas").focus());
  byId("trial").hidden = !trial;
  if (!trial) return;
  const side = (title, entries, word) => entries.length > 0 && [
    el("h3", {}, `${title} (${entries.length})`), facts(entries.map(([id, by]) => [button(id, () => choose(id), "link"), `${by} ${word}`]))];
  const broken = trial.plan.misses.length;
  fill(byId("trial"), el("h2", {}, "What if"), el("div", { className: "soft" }, trial.step[0].toUpperCase() + trial.step.slice(1)),
    trial.promise && el("p", { className: "promise" }, inPageDates(trial.promise.text)),
    broken > 0 && el("p", {}, button(`It breaks ${plural(broken, "hard rule")}.`, () => emit("show", "misses"), "link bad", { style: { color: "var(--bad)", fontWeight: 600 } })),
    el("p", {}, inPageDates([...trial.change.notes, ...changeInWords(trial.change)].join(" ")) || "Nothing else has to move."),
    el("div", { className: "buttons" }, button("Keep", () => decide(true), "primary", { id: "keep" }), button("Drop", () => decide(false))),
    side("Who pays", trial.pays, "later"), side("Who gains", trial.gains, "less late"),
    trial.change.orders.moved.length > 0 && el("p", { className: "soft" }, "Grey strips show where the moved orders are now."));
}
