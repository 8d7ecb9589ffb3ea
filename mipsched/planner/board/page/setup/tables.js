// How the tables were read: the reader's questions, each table's columns, and the planner's choices.

import { button, byId, el, field, fill, plural, select, soft, toggle } from "../dom.js";
import { act, ask, emit, isIdle, session } from "../session.js";
import { inPageDates } from "../time.js";

const UNITS = [["", "as read"], ["s", "seconds"], ["min", "minutes"], ["h", "hours"], ["d", "days"]];
const WITH_UNITS = [
  "processing_time", "time_per_piece", "setup_time", "rate", "tardiness_weight", "earliness_weight", "time", "duration", "remaining_time",
  "wait", "wait_after", "move_time", "max_wait", "clean_every", "cleaning_time", "since_cleaning",
];
const EXAMPLES = { due_time: "such as 17:00", day_length: "such as 8h", shift_length: "such as 8h" };
let words = null, shown = null, askedAbout = null;

const correct = (what, value, table, title) => act("correct", { what, value: value || null, table, title });
const capital = (text) => text[0].toUpperCase() + text.slice(1);

function doubt([{ text, table }, ...choices], className) {
  const settle = (choice) => (choice.answer ? act("answer", choice.answer) : correct(choice.setting, choice.value));
  const buttons = choices.map((choice) => button(choice.text, () => settle(choice), "small", { disabled: !isIdle() }));
  const elsewhere = table && table !== shown && session.state.reading.tables.some((each) => each.name === table) && button(`Show ${table}`, () => show(table), "link");
  return el("div", { className: `note ${className}` }, inPageDates(text), (buttons.length > 0 || elsewhere) && el("div", { className: "buttons" }, buttons, elsewhere));
}

function summary({ reading, plan, proposal }) {
  const next = !plan && !proposal && button("Plan these orders", () => emit("solve"), "primary", { disabled: !isIdle() });
  return el("div", { className: "note fine" }, el("b", { id: "read" }, `Read ${plural(reading.orders, "open order")} on ${plural(reading.lines.length, "line")}.`), next);
}

function columnRow(table, column) {
  const fields = words.fields[table.role], guess = !column.chosen && fields[column.field], disabled = !isIdle();
  const unread = column.chosen ? "As its title suggests" : guess ?? (column.how || table.role === "orders" ? "Only shown" : "Not used");
  const options = [["", guess || unread], ["ignored", "Ignored"], ...Object.entries(fields).sort((a, b) => a[1].localeCompare(b[1]))];
  const list = (what, entries, value, name) => select(entries, value ?? "", {
    ariaLabel: `${name} of ${column.title}`, className: value ? "chosen" : "", disabled, onchange: (event) => correct(what, event.target.value, table.name, column.title),
  });
  const examples = column.values.slice(0, 4).join(", ");
  return el("tr", {}, el("td", { title: column.title }, column.title), el("td", { className: "soft", title: examples }, examples),
    el("td", {}, list("field", options, column.chosen, "Meaning")),
    el("td", {}, WITH_UNITS.includes(column.chosen ?? column.field) && list("unit", UNITS, column.unit, "Unit")), el("td", { className: "soft" }, column.how));
}

function showTable(table) {
  if (!table) return fill(byId("table"));
  const disabled = !isIdle(), roles = Object.keys(words.fields).map((role) => [role, capital(role)]);
  const role = select([["", table.chosen_role ? "As its name suggests" : capital(table.role ?? "not used")], ...roles], table.chosen_role ?? "",
    { disabled, className: table.chosen_role ? "chosen" : "", onchange: (event) => correct("role", event.target.value, table.name) });
  const rows = table.top.map(([row, cells]) => [String(row), `${row}: ${cells.filter(Boolean).join(" | ").slice(0, 70)}`]);
  const header = select([["", table.chosen_row ? "As found" : `Row ${table.header_row}`], ...rows], String(table.chosen_row ?? ""),
    { disabled, className: table.chosen_row ? "chosen" : "", onchange: (event) => correct("header_row", Number(event.target.value), table.name) });
  const body = table.columns.length
    ? [el("thead", {}, el("tr", {}, ["Column", "For example", "Read as", "Unit", ""].map((title) => el("th", {}, title)))), el("tbody", {}, table.columns.map((column) => columnRow(table, column)))]
    : el("tbody", {}, table.top.map(([row, cells]) => el("tr", {}, el("td", { className: "soft" }, row), cells.map((cell) => el("td", {}, cell)))));
  return fill(byId("table"),
    el("div", { className: "head" }, el("div", { className: "gap" }, el("h2", {}, table.name), el("p", {}, table.origin)),
      el("label", { className: "inline" }, "Holds", role), table.top[0][0] > 0 && el("label", { className: "inline" }, "Titles in", header)),
    el("div", { className: "scroll" }, el("table", {}, body)));
}

function setting([name, title, values], given) {
  const properties = { disabled: !isIdle(), onchange: (event) => correct(name, event.target.value.trim()) }, value = given[name] ?? "";
  const options = name === "timezone" ? ["UTC", ...Intl.supportedValuesOf("timeZone")].map((zone) => [zone, zone]) : values && Object.entries(values);
  return field(title, options ? select([["", "as read"], ...options], value, properties) : el("input", { ...properties, value, placeholder: EXAMPLES[name] ?? "" }));
}

function showChoices({ remembered, remarks, settings }) {
  const choice = ({ text, back }) => el("div", { className: "choice" }, el("span", {}, text),
    button("Take back", () => act("correct", back), "link", { disabled: !isIdle(), ariaLabel: `Take back: ${text}` }));
  fill(byId("choices"), el("h3", {}, "Your choices"),
    remembered.length ? remembered.map(choice) : soft("None yet. What you choose here holds for the next export too."),
    remarks.length > 0 && [el("h3", {}, "Also read"), el("ul", {}, remarks.map((remark) => el("li", {}, remark)))],
    el("h3", {}, "Settings"), el("div", { className: "form" }, words.settings.map((each) => setting(each, settings))));
}

function show(name) {
  shown = name;
  showTables();
}

export async function showTables() {
  words ??= await ask("words");
  const { state } = session, { reading } = state;
  if (!reading) return;
  const inQuestion = reading.error?.[0].table ?? null;
  if (inQuestion && inQuestion !== askedAbout) shown = inQuestion;
  askedAbout = inQuestion;
  const table = reading.tables.find((each) => each.name === shown) ?? reading.tables[0];
  shown = table?.name;
  fill(byId("doubts"), reading.error ? doubt(reading.error, "error") : summary(state), reading.warnings.map((parts) => doubt(parts, "")));
  fill(byId("table-names"), reading.tables.map((each) =>
    toggle([each.name, el("span", {}, [each.role ?? "not used", each.rows && plural(each.rows, "row")].filter(Boolean).join(", "))], each === table, () => show(each.name))));
  const scrolled = byId("table").querySelector(".scroll")?.scrollTop ?? 0;
  showTable(table);
  byId("table").querySelector(".scroll")?.scrollTo(0, scrolled);
  showChoices(reading);
}
