// The questions that need a form: what if, planning from now, and the keys.

import { button, byId, el, facts, field, fill, select } from "./dom.js";
import { DAY, clock, now, timeIn, timeInput } from "./time.js";

const FOR_A_RUSH_ORDER = [
  "id", "position", "family", "processing_time", "quantity", "rate", "time_per_piece", "setup_time", "line", "release", "due", "tardiness_weight",
];
const KEYS = [
  ["Arrow keys", "Choose an order in the chart"], ["Shift + arrow keys", "Move it in time, or to another line. Enter pins it there, Esc lets go"],
  ["P", "Pin it where it is, or unpin it"], ["Ctrl + Z", "Undo"], ["/", "Find an order. Enter goes to the next match"],
  ["+  −  0", "Zoom in, zoom out, show all"], ["Page Up, Page Down", "Earlier, later"],
  ["Mouse", "Drag an order to move it, or the background to pan. The wheel zooms; with many lines, hold Ctrl"],
];

/** `submit` returns the reason if it is refused. The form then stays, with what was typed. */
function ask(title, above, fields, verb, submit) {
  const dialog = byId("dialog"), refusal = el("div", { className: "doubt error", hidden: true, role: "alert" });
  const form = el("form", {}, el("h2", {}, title), above, el("div", { className: "form" }, fields), refusal,
    el("div", { className: "buttons" }, verb && el("button", { className: "primary" }, verb), button(verb ? "Cancel" : "Close", () => dialog.close())));
  form.onsubmit = async (event) => {
    event.preventDefault();
    const reason = await submit();
    if (reason) Object.assign(refusal, { textContent: reason, hidden: false });
    else dialog.close();
  };
  fill(dialog, form);
  if (!dialog.open) dialog.showModal();
  form.querySelector("input")?.focus();
}

/** The time on the clock if that lies within the plan, or else where the plan stands. */
function present({ reading, plan }) {
  const first = reading.now ?? clock.origin, last = plan ? Math.max(...plan.orders.map((order) => order.end)) : Infinity;
  return clock.calendar && now() > first && now() < last ? now() : first;
}

function rushOrder(state) {
  const { columns } = state.reading, taken = new Set(state.plan.orders.map((order) => order.id));
  const wanted = (column) => FOR_A_RUSH_ORDER.includes(column.field) || column.field?.startsWith("unit of") || column.how === "for changeovers";
  const inputs = columns.filter(wanted).map((column, k) => {
    const isDate = clock.calendar && (column.dates || (!column.values.length && ["due", "release"].includes(column.field)));
    const input = isDate ? timeInput(present(state) + DAY, { required: false }) : el("input", { list: `values-${k}`, autocomplete: "off" });
    const numbers = column.values.map(Number).filter(Number.isFinite);
    if (column.field === "release") input.value = "";
    if (column.field === "tardiness_weight" && numbers.length) input.value = 10 * Math.max(...numbers);
    if (column.field === "id") for (let n = 1; taken.has((input.value = `RUSH-${n}`)); n++);
    if (column.field === "line") input.placeholder = "any";
    const values = column.field === "line" ? state.reading.lines : column.field === "id" ? [] : column.values;
    return { title: column.title, input, list: el("datalist", { id: `values-${k}` }, values.map((value) => el("option", { value }))) };
  });
  const text = ({ type, value }) => (type === "datetime-local" ? value.replace("T", " ") : value);
  return {
    fields: inputs.flatMap(({ title, input, list }) => [field(title, input), list]),
    read: () => ({ order: Object.fromEntries(inputs.map(({ title, input }) => [title, text(input)])) }),
  };
}

function stretch(name, lines, start, hours) {
  const line = select([...lines.map((each) => [each, each]), ["", "all lines"]], name === "shift" ? "" : lines[0]);
  const from = timeInput(start), to = timeInput(start + hours * 3600);
  return {
    fields: [field("Line", line), field("From", from), field("To", to)],
    read: () => ({ [name]: { line: line.value || null, start: timeIn(from), end: timeIn(to) } }),
  };
}

export function askWhatIf(state, submit, kind = "Rush order") {
  const { lines, has_shifts } = state.reading, today = Math.floor(present(state) / DAY);
  const saturday = (today + ((9 - (today % 7)) % 7)) * DAY; // day 0 was a Thursday
  const kinds = {
    "Rush order": () => rushOrder(state),
    Breakdown: () => stretch("downtime", lines, present(state), 4),
    ...(has_shifts && { "Extra shift": () => stretch("shift", lines, saturday + 6 * 3600, 8) }),
  };
  const tabs = Object.keys(kinds).map((each) => Object.assign(button(each, () => askWhatIf(state, submit, each)), { ariaPressed: String(each === kind) }));
  const { fields, read } = kinds[kind]();
  ask("What if…", el("div", { className: "buttons" }, tabs), fields, "Try it", () => submit(read()));
}

export function askReplan(state, submit) {
  const from = timeInput(present(state)), freeze = el("input", { type: "number", min: 0, step: "any", value: 2, required: true });
  const text = "Done orders leave the plan, and running ones go on. If your file has no status, the last plan counts as followed until now. "
    + "Orders that start within the freeze keep their line and time.";
  ask("Plan again from now", el("p", {}, text), [field("Now", from), field("Freeze (hours)", freeze)], "Plan again",
    () => submit({ now: timeIn(from), freeze: Math.round(freeze.valueAsNumber * 3600) }));
}

export const showKeys = () => ask("Keys and mouse", facts(KEYS), []);
