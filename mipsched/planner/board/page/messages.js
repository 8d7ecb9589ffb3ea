// Says what a step has done, or why it was refused.

import { button, byId, el, fill, plural } from "./dom.js";
import { act, emit, on, session, shownPlan } from "./session.js";
import { inPageDates, signed } from "./time.js";

const SHOWN_MS = 12000, NAMED = 3;
const TOLD = ["move", "unpin", "mark", "waive", "edit", "remove", "set_now", "set_up", "decide", "search", "consent", "correct", "answer"];
let timer = null;

export function say(text, buttons = [], isError = false) {
  const message = byId("message");
  clearTimeout(timer);
  Object.assign(message, { hidden: !text, className: isError ? "error" : "", role: isError ? "alert" : "status" });
  if (!text) return;
  fill(message, el("span", {}, inPageDates(text)), buttons, button("✕", () => say(null), "quiet", { ariaLabel: "Dismiss" }));
  if (!isError) timer = setTimeout(() => say(null), SHOWN_MS);
}

const named = (ids) => (ids.length > NAMED ? plural(ids.length, "order") : ids.join(", "));

/** What a change comes to, in sentences. `own` is the operation that the planner moved. */
export function changeInWords({ cost, orders }, own) {
  const [moved, elsewhere] = [orders.moved, orders.other_line].map((ids) => ids.filter((id) => id !== own).length);
  const isComparable = !orders.done.length && Math.abs(cost) >= 0.005;
  return [
    moved && `${plural(moved, own ? "other" : shownPlan().orders.some((bar) => bar.id !== bar.order) ? "operation" : "order")} moved${elsewhere ? `, ${elsewhere} to another line` : ""}.`,
    orders.newly_late.length && `Newly late: ${named(orders.newly_late)}.`,
    orders.on_time_again.length && `On time again: ${named(orders.on_time_again)}.`,
    isComparable && `Cost ${signed(cost)}.`,
  ].filter(Boolean);
}

on("state", (before, step) => {
  const { problem, change, trial, plan, undo, progress, proposal } = session.state;
  if (problem) return problem !== before?.problem && say(problem, [], true);
  if (step === "undo") return say(before.undo && `Undid ${before.undo}.`);
  if (!step) return null;
  if (!TOLD.includes(step) || trial || progress || proposal || !change || !plan) return say(null);
  if (step !== "search" && undo === before.undo && JSON.stringify(change) === JSON.stringify(before.change)) return say(null);
  const more = plan.misses.length - (before.plan?.misses.length ?? 0), words = changeInWords(change, step === "move" && session.chosen);
  const broken = more > 0 && `It now breaks ${plural(plan.misses.length, "hard rule")}.`;
  const text = [...change.notes, ...words, broken].filter(Boolean).join(" ") || (step === "search" ? "The plan stays as it was." : "Done. Nothing had to move.");
  return say(text, [words.length > 0 && button("Show", () => emit("show", "changes")), button("Undo", () => act("undo"))]);
});

on("refused", (refusal, name, body, isQuiet) => {
  const insist = refusal.canInsist && button("Move it anyway", () => act(name, { ...body, insist: true }));
  const lead = { move: "Not moved. ", "open?preview": "Not opened, and nothing has changed. " }[name] ?? "";
  if (!isQuiet) say(lead + refusal.message, [insist], true);
});
