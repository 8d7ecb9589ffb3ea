// What an export would do, shown before it takes effect.

import { showDialog } from "./dialogs.js";
import { button, byId, el, facts, field, fill, plural, soft, tag } from "./dom.js";
import { act, session } from "./session.js";
import { inPageDates, moment, timeIn, timeInput } from "./time.js";

const TABLE_TAGS = { new: "good", changed: "blue", ignored: "warn", "not used": "warn" };

const revise = (given) => act("revise", given);
const note = (...content) => el("div", { className: "note" }, content);
const section = (title, ids, content = ids.join(", ")) => ids.length > 0 && el("details", {}, el("summary", {}, `${title} (${ids.length})`), el("div", {}, content));
const cellChange = ([title, was, is]) => `${title}: ${was || "empty"} → ${is || "empty"}`;

function ofTheSamePlant(proposal, reading) {
  const { changed, conflicts, rivalries, reopened, ahead } = proposal, clashes = conflicts.length + rivalries.filter((each) => each.export_differs).length;
  const totals = { new: proposal.new.length, changed: changed.length, done: proposal.done.length, gone: proposal.gone.length, "in conflict": clashes };
  const keep = (name, isKept) => revise({ kept: rivalries.filter((each) => (each.name === name ? isKept : each.is_kept)).map((each) => each.name) });
  const now = timeInput(proposal.now, {
    // A button takes the time along by itself, and must still be there when the click ends.
    onblur: (event) => now.value && timeIn(now) !== proposal.now && !event.relatedTarget?.matches("button") && revise({ now: timeIn(now) }),
  });
  const isTooSoon = ahead.length > 0 && proposal.likely_now > proposal.now;
  return [
    el("div", { className: "totals" }, Object.entries(totals).map(([name, amount]) =>
      el("div", { className: name === "in conflict" && amount ? "bad" : "" }, el("b", {}, amount.toLocaleString("en")), name))),
    isTooSoon && note(`The export is ahead of the board: it has ${plural(ahead.length, "order")} done or begun that the plan starts after now. `,
      button(`Set now to ${moment(proposal.likely_now)}`, () => revise({ now: proposal.likely_now }), "small")),
    conflicts.map(({ text, cause }) => el("div", { className: "note error" }, inPageDates(`${text} ${cause}`))),
    rivalries.map(({ name, is_kept, export_differs }) => note(
      `You changed the table ${name} here, and the export brings ${export_differs ? "another one" : "the old one again"}. `,
      el("label", { className: "inline" }, el("input", { type: "checkbox", checked: is_kept, onchange: (event) => keep(name, event.target.checked) }), "Keep mine"))),
    leftOut(reading),
    section("New", proposal.new),
    section("Changed", changed, facts(changed.map(([id, cells]) => [id, cells.map(cellChange).join("; ")]))),
    section("Done or cancelled", proposal.done),
    section("Gone, and so taken as done", proposal.gone),
    section("Done by the plan, but open in the export, and so planned again", reopened),
    el("h3", {}, "Tables"),
    el("div", { className: "tags" }, proposal.tables.map(([name, how]) => tag(`${name}: ${how}`, TABLE_TAGS[how]))),
    el("h3", {}, "The present"),
    el("div", { className: "form" }, field("The export shows the plant at", now)),
    proposal.edits > 0 && el("p", { className: "soft" }, `${plural(proposal.edits, "edit")} of yours ${proposal.edits > 1 ? "carry" : "carries"} over.`),
  ];
}

function leftOut(reading) {
  return reading.remembered.filter((choice) => choice.leaves_out).map(({ text, back }) =>
    note(`${text}, as you chose earlier. `, button("Take that back", () => act("correct", back), "small")));
}

function ofAnotherPlant(proposal, reading) {
  const lost = proposal.edits > 0 ? `, and your ${plural(proposal.edits, "edit")}` : "";
  return [
    el("p", {}, `${plural(reading.orders, "order")} on ${plural(reading.lines.length, "line")}.`),
    note(`As another plant, it takes the place of all tables and the plan${lost}. Undo brings them back.`),
    leftOut(reading),
  ];
}

function ask(solve, showTables) {
  const { proposal, reading } = session.state, dialog = byId("dialog");
  const take = async () => {
    const typed = dialog.querySelector(".form input"), now = typed && timeIn(typed);
    return (typed && now !== session.state.proposal.now && await act("revise", { now }, true)) || act("consent", { take: true }, true);
  };
  const doubts = reading.warnings.length;
  const aside = [
    button(doubts ? `Check ${plural(doubts, "doubt")}` : "How it is read", () => [dialog.close(), showTables()], "link"), soft(" · "),
    button(proposal.afresh ? "It is an export for this plant" : "It is another plant", () => revise({ afresh: !proposal.afresh }), "link"),
  ];
  showDialog(proposal.files.join(", "), el("div", { className: "preview" }, (proposal.afresh ? ofAnotherPlant : ofTheSamePlant)(proposal, reading)),
    [["Take it", take], ["Take it and plan", async () => (await take()) ?? solve()]],
    { className: "broad", aside, onCancel: () => act("consent", { take: false }) });
  dialog.querySelector(".primary").focus();
}

/** The banner for tables that are not on the board yet and, once they can be read, the dialog. */
export function showProposal(step, solve, showTables) {
  const { proposal } = session.state, banner = byId("waiting"), dialog = byId("dialog"), isAsking = dialog.open && dialog.querySelector(".preview");
  const wasWaiting = !banner.hidden;
  banner.hidden = !proposal;
  if (isAsking && !proposal?.is_read) dialog.close();
  if (!proposal) return;
  const what = proposal.files.join(", "), cancel = button(what ? "Cancel" : "Take that back", () => act("consent", { take: false }));
  const text = what ? `${what} is not on the board yet.` : "The tables cannot be read like that yet.";
  const isAway = byId("tables").hidden, cause = isAway && session.state.reading.error?.[0].text;
  const other = what && !proposal.is_read && !proposal.afresh && !isAway && button("It is another plant", () => revise({ afresh: true }));
  fill(banner, el("span", {}, el("b", {}, text), " ", cause, "Your plan and your edits are as they were."), other, cancel,
    proposal.is_read ? button("See what changes", () => ask(solve, showTables), "primary") : isAway && button("See how it is read", showTables, "primary"));
  if (proposal.is_read && (isAsking ? step && step !== "consent" : !wasWaiting || step?.startsWith("open"))) ask(solve, showTables);
}
