// The planner's edits in one list, and the hard rules that the plan breaks, each with its ways out.

import { chart } from "../chart/chart.js";
import { button, byId, el, fill, tag } from "../dom.js";
import { act, askOfShown, choose, emit, mayEdit, session, shownPlan } from "../session.js";
import { inPageDates, moment, period } from "../time.js";
import { askEdit, askMove, askNow, askProgress } from "./forms.js";
import { barFor } from "./orders.js";

const MOST_SHOWN = 300;
const linesOf = async (id) => (await askOfShown("order", { id })).lines;
const stretch = (title, colour, form) => ({
  title, colour, name: (edit) => edit.line ?? "All lines", text: (edit) => period(edit.start, edit.end), change: (edit) => askEdit(form, edit),
});
const KINDS = {
  breakdown: stretch("Breakdown", "bad", "downtime"),
  "extra shift": stretch("Extra shift", "good", "shift"),
  "rush order": {
    title: "Rush order", colour: "warn", change: (edit) => askEdit("order", edit),
    text: (edit) => Object.entries(edit.cells).filter(([, text]) => text !== edit.order).map((pair) => pair.join(" ")).join(" · "),
  },
  pin: {
    title: "Pin", colour: "blue", text: (edit) => `${edit.line}, ${moment(edit.start)}`,
    change: async (edit) => askMove(edit.order, edit.line, edit.start, await linesOf(edit.order)),
  },
  progress: {
    title: "Progress", colour: "",
    text: ({ percent, line, start }) => `${percent === 100 ? "Done" : percent ? `${percent}% done` : "Started"} on ${line}, marked ${moment(start)}`,
    change: async (edit) => askProgress(edit.order, edit.line, await linesOf(edit.order), true, edit.percent),
  },
  waiver: { title: "Rule let go", colour: "", text: (edit) => `Its ${edit.rule} does not count` },
};

function look(edit) {
  if (barFor(edit.order)) choose(edit.order, "only");
  else if (typeof edit.start === "number") chart.look((scale) => scale.put(edit.start, scale.width / 3));
}

function editEntry(edit) {
  const kind = KINDS[edit.kind], name = kind.name?.(edit) ?? edit.order, disabled = !mayEdit(), about = `${kind.title.toLowerCase()} ${name}`;
  const canChange = kind.change && (!edit.over || (edit.aside && edit.kind === "rush order"));
  return el("div", { className: `entry ${edit.over ? "over" : ""}` },
    el("div", { className: "top" }, tag(kind.title, edit.over ? "" : kind.colour), button(name, () => look(edit), "link"),
      canChange && button("Change", () => kind.change(edit), "quiet small", { disabled, ariaLabel: `Change ${about}` }),
      button("✕", () => act("remove", { key: edit.key }), "quiet small", { disabled, title: "Remove", ariaLabel: `Remove ${about}` })),
    el("p", {}, kind.text(edit)), edit.note && el("p", { className: edit.aside ? "bad" : "" }, edit.aside && "Set aside. ", edit.note));
}

export function showEdits() {
  const { edits } = session.state, kinds = Object.keys(KINDS), disabled = !mayEdit();
  const [active, over] = [false, true].map((isOver) => edits.filter((edit) => edit.over === isOver).sort((a, b) => kinds.indexOf(a.kind) - kinds.indexOf(b.kind)));
  fill(byId("edits"), active.map(editEntry),
    !edits.length && el("p", { className: "empty" }, "Pins, rush orders, breakdowns, extra shifts and progress stand here. They carry over to every export, and are in both downloads."),
    active.filter((edit) => edit.kind === "pin").length > 1 && el("div", { className: "buttons" }, button("Unpin all", () => act("unpin"), "small", { disabled })),
    over.length > 0 && [el("h3", {}, "Over, or without effect"), over.map(editEntry), el("div", { className: "buttons" }, button("Clear these", () => act("remove"), "small", { disabled }))]);
}

function take({ step, form, given }) {
  if (step) return act(step, given);
  return { now: askNow, shift: () => askEdit("shift", given), changeovers: () => [emit("plant", "changeovers"), emit("tab", "plant")] }[form]();
}

export function missEntry({ text, cause, ways }) {
  return [
    el("div", {}, inPageDates(text)), cause && el("p", { className: "soft" }, inPageDates(cause)),
    mayEdit() && el("div", { className: "buttons" }, ways.map((way) => button(way.text, () => take(way), "small"))),
  ];
}

export function showMisses() {
  const { misses, is_hopeless } = shownPlan(), rest = misses.length - MOST_SHOWN;
  const lead = session.state.trial ? "Keep the what-if to choose what gives way." : "Choose what gives way.";
  fill(byId("misses"),
    el("div", { className: "note error" }, "This plan cannot be run as the rules stand. ", lead,
      !is_hopeless && mayEdit() && [" ", button("Or plan again.", () => emit("solve"), "link")]),
    misses.slice(0, MOST_SHOWN).map((miss) => el("div", { className: "entry" },
      el("div", { className: "top" }, tag(miss.rule, "bad"), button(miss.order, () => choose(miss.order, "only"), "link")), missEntry(miss))),
    rest > 0 && el("p", { className: "soft" }, `The plan's workbook lists the other ${rest}.`));
}
