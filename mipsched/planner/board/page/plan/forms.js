// The planner's forms: a rush order, a breakdown, an extra shift, a move, progress, and now.

import { showDialog } from "../dialogs.js";
import { byId, el, field, select } from "../dom.js";
import { act, session } from "../session.js";
import { DAY, HOUR, UNITS, clock, timeIn, timeInput, weekday } from "../time.js";

const FOR_A_RUSH_ORDER = [
  "id", "position", "item", "family", "processing_time", "quantity", "quantity_unit", "rate", "time_per_piece", "line", "release", "due", "tardiness_weight",
];
const LONGEST_WHAT_IF = 10;
/** A rush order's lateness costs so many times the dearest order's, unless the planner says otherwise. */
const URGENCY = 10;

const pairs = (values) => values.map((value) => [value, value]);
const form = (...fields) => el("div", { className: "form" }, fields);
const lead = (text) => el("p", {}, text);
const check = (text, properties) => el("label", { className: "inline" }, el("input", { type: "checkbox", ...properties }), text);

function rushField(column, k, cells) {
  const { reading, present } = session.state, typed = cells?.[column.title] ?? "";
  const isDate = clock.calendar && (column.dates || (!column.values.length && ["due", "release"].includes(column.field)));
  const input = isDate ? timeInput(null, { required: false }) : el("input", { list: `values-${k}`, autocomplete: "off" });
  const numbers = column.values.map(Number).filter(Number.isFinite), tomorrow = Math.ceil(present.now / HOUR) * HOUR + DAY;
  const offered = { id: present.rush_id, tardiness_weight: numbers.length ? URGENCY * Math.max(...numbers) : "", due: isDate ? timeInput(tomorrow).value : "" };
  input.value = cells ? (isDate && typed ? `${typed.replace(" ", "T")}T23:59`.slice(0, 16) : typed) : offered[column.field] ?? "";
  if (column.field === "line") input.placeholder = "any";
  const values = column.field === "line" ? reading.lines : ["id", "quantity", "processing_time", "tardiness_weight"].includes(column.field) ? [] : column.values;
  return { title: column.title, input, list: el("datalist", { id: `values-${k}` }, values.map((value) => el("option", { value }))) };
}

function rushOrder({ cells } = {}) {
  const { columns, tables } = session.state.reading, hasRoutings = tables.some((table) => table.role === "routings");
  const isWanted = ({ field: name, how, title }) => FOR_A_RUSH_ORDER.includes(name) || name?.startsWith("unit of") || /changeovers|rates/.test(how) || cells?.[title]
    || (name === "operation" && !hasRoutings);
  const inputs = columns.filter(isWanted).map((column, k) => rushField(column, k, cells));
  const text = ({ type, value }) => (type === "datetime-local" ? value.replace("T", " ") : value);
  inputs.find(({ input }) => !input.value)?.input.setAttribute("autofocus", "");
  return {
    title: "Rush order", lead: "Try it to see what can be promised, and which orders pay for it.",
    fields: inputs.map(({ title, input, list }) => [field(title, input), list]),
    read: () => Object.fromEntries(inputs.map(({ title, input }) => [title, text(input)])),
  };
}

function stretch(given, start, hours, mayBeOpen) {
  const { reading, present } = session.state, hasBegun = Boolean(given.key) && given.start < present.now;
  const line = select([...pairs(reading.lines), ["", "All lines"]], given.line ?? "", { disabled: hasBegun });
  const from = timeInput(given.start ?? start, { disabled: hasBegun });
  const to = timeInput(given.end ?? (given.start ?? start) + hours * HOUR, { disabled: given.end === null });
  const isOpen = mayBeOpen && check("Until further notice", { checked: given.end === null, onchange: (event) => { to.disabled = event.target.checked; } });
  return {
    fields: [field("Line", line), field("From", from), field("To", to), isOpen],
    read: () => ({ line: line.value || null, start: hasBegun ? given.start : timeIn(from), end: to.disabled ? null : timeIn(to) }),
  };
}

const EDITS = {
  order: rushOrder,
  downtime(given) {
    const { plan, reading, present } = session.state, chosen = plan.orders.find((bar) => bar.id === session.chosen);
    const own = stretch(given ?? { line: reading.lines[chosen?.line ?? 0] }, present.now, 4, true);
    return { title: "Breakdown", lead: "What is running is interrupted, and goes on afterwards.", ...own };
  },
  shift(given) {
    const { now } = session.state.present, saturday = (Math.floor(now / DAY) + ((12 - weekday(now)) % 7)) * DAY + 6 * HOUR;
    return { title: "Extra shift", lead: "Working time beyond the plant's shifts.", ...stretch(given ?? {}, saturday < now ? saturday + 7 * DAY : saturday, 8, false) };
  },
};

/** `given` is the edit to change, or what is known of a new one. */
export function askEdit(kind, given) {
  const own = EDITS[kind](given), edit = () => ({ key: given?.key, [kind]: own.read() });
  const seconds = Math.min(Number(byId("seconds").value), LONGEST_WHAT_IF);
  const add = [given?.key ? "Save" : "Add it", () => act("edit", edit(), true)], hasPlan = session.state.plan.orders.length > 0;
  showDialog(own.title, [lead(own.lead), form(own.fields)], hasPlan ? [add, ["Try it", () => act("what_if", { ...edit(), seconds }, true)]] : [add]);
}

export function askMove(order, line, start, lines) {
  const where = select(pairs(lines), line), when = timeInput(start, { autofocus: true }), anyway = check("Move it anyway", {});
  const move = async () => {
    const refusal = await act("move", { order, line: where.value, start: timeIn(when), insist: anyway.firstChild.checked }, true);
    anyway.hidden = !refusal?.canInsist;
    return refusal;
  };
  anyway.hidden = true;
  showDialog(`Move ${order}`, [lead("It is pinned there, and the others make room."), form(field("Line", where), field("Start", when), anyway)], [["Move", move]]);
}

export function askProgress(order, line, lines, isPartly, percent = 50) {
  const where = select(pairs(lines), line ?? lines[0]), done = el("input", { type: "number", min: 0, max: 100, step: "any", value: percent, required: true, autofocus: true });
  showDialog(`${order} ${isPartly ? "is partly done" : "has started"}`,
    [lead(isPartly ? "The rest runs from now." : "It runs from now."), form(field("On", where), isPartly && field("Done (%)", done))],
    [["Mark it", () => act("mark", { order, line: where.value, percent: isPartly ? done.valueAsNumber : 0 }, true)]]);
}

export function askNow() {
  const { present } = session.state, unit = clock.named ? "h" : clock.unit;
  const follows = check("Follow this computer's clock", { checked: present.follows_clock }), box = follows.firstChild;
  const now = timeInput(present.now, { autofocus: true, oninput: () => { box.checked = false; } });
  const freeze = el("input", { type: "number", min: 0, step: "any", value: present.freeze / UNITS[unit], required: true });
  const given = () => ({ now: box.checked ? null : timeIn(now), freeze: Math.round(freeze.valueAsNumber * UNITS[unit]) });
  showDialog("Now", [
    lead("Up to now the plan counts as followed, unless you or an export say otherwise. Nothing new starts before it. Orders that start within the freeze keep their line and time."),
    form(field("Now", now), clock.calendar && follows, field(clock.named ? "Freeze (hours)" : "Freeze", freeze)),
  ], [["Set", () => act("set_now", given(), true)]]);
}
