// How the files were read, and the planner's corrections.

import { button, byId, el, field, fill, select } from "./dom.js";
import { moment } from "./time.js";

const UNITS = [["", "as read"], ["s", "seconds"], ["min", "minutes"], ["h", "hours"], ["d", "days"]];
const WITH_UNITS = ["processing_time", "time_per_piece", "setup_time", "rate", "tardiness_weight", "earliness_weight"];
const SETTINGS = {
  timezone: ["Time zone", Intl.supportedValuesOf("timeZone").map((zone) => [zone, zone])],
  date_order: ["Date order", [["dmy", "day, month, year"], ["mdy", "month, day, year"], ["ymd", "year, month, day"], ["serial", "serial numbers"]]],
  decimal: ["Decimal mark", [["point", "point"], ["comma", "comma"]]],
  unit: ["Unit of bare numbers", UNITS.slice(1)],
  missing_setups: ["Missing setups", [["mirror", "as the way back"], ["zero", "are free"]]],
  setups_by: ["Setups by", [["family", "family"], ["job", "order"]]],
  combine_setups: ["Several changeovers", [["sum", "add up"], ["longest", "the longest counts"]]],
  encoding: ["Encoding", [["cp1252", "Western"], ["cp1250", "Central European"], ["cp1251", "Cyrillic"], ["cp932", "Japanese"], ["gbk", "Chinese"], ["cp949", "Korean"]]],
};

/** Return the choices with a column given a field, "ignore", or "" for the reader's own guess. */
function withField(choices, title, name) {
  const column = Object.fromEntries(Object.entries(choices.column ?? {}).filter(([, its]) => its !== title));
  const ignore = (choices.ignore ?? []).filter((its) => its !== title);
  if (name === "ignore") ignore.push(title);
  else if (name) column[name] = title;
  return { ...choices, column, ignore };
}

/** A message, with a button wherever a choice would settle it. */
function messageParts(parts, choices, choose) {
  return parts.map((part) => {
    if (!(part.field || part.setting)) return part.text;
    return button(part.text, () => choose(part.field ? withField(choices, part.title, part.field) : { ...choices, [part.setting]: part.value }));
  });
}

function columnRow({ title, values, field: read, how }, index, { choices, fields, error }, choose) {
  const chosen = choices.ignore?.includes(title) ? "ignore" : Object.keys(choices.column ?? {}).find((name) => choices.column[name] === title) ?? "";
  const guess = chosen || error ? "(by its title)" : fields[read] ?? (read || how ? how || read : "Carried to the plan");
  const meaning = select([["", guess], ["ignore", "Ignored"], ...Object.entries(fields)], chosen, {
    id: `field-${index}`, ariaLabel: `Meaning of ${title}`, onchange: () => choose(withField(choices, title, meaning.value)),
  });
  const unit = select(UNITS, Object.hasOwn(choices.column_unit ?? {}, title) ? choices.column_unit[title] : "", {
    id: `unit-${index}`, ariaLabel: `Unit of ${title}`,
    onchange: () => choose({ ...choices, column_unit: Object.fromEntries(Object.entries({ ...choices.column_unit, [title]: unit.value }).filter(([, its]) => its)) }),
  });
  const hasUnit = error || unit.value || WITH_UNITS.includes(read) || /^(second|minute|hour|day)s/.test(how);
  const examples = values.slice(0, 3).join(", ");
  return el("tr", {},
    el("td", {}, el("b", {}, title)), el("td", { className: "soft" }, examples.length > 44 ? `${examples.slice(0, 43)}…` : examples),
    el("td", {}, meaning), el("td", {}, hasUnit && unit), el("td", { className: "soft" }, read && how));
}

function settings(reading, choose) {
  const { choices, sheets } = reading, change = (name, value) => choose({ ...choices, [name]: value });
  const lists = { ...SETTINGS, ...(sheets.length > 1 && { sheet: ["Sheet of orders", sheets.map((name) => [name, name])] }) };
  // Typed fields count once they are left, since a date is valid long before it is finished.
  const typed = (name, label, type, value) => {
    const input = el("input", { id: `setting-${name}`, type, value }), was = input.value;
    input.onblur = () => input.isConnected && input.value !== was && change(name, type === "text" ? input.value : input.value.replace("T", " "));
    input.addEventListener("keydown", (event) => event.key === "Enter" && input.blur());
    return field(label, input);
  };
  return [
    typed("start", "The plan begins", "datetime-local", reading.start?.replace(" ", "T") ?? ""),
    typed("due_time", "Due time of a bare date", "time", choices.due_time ?? ""),
    typed("current_family", "Now set up for", "text", choices.current_family ?? ""),
    ...Object.entries(lists).map(([name, [label, options]]) => field(label, select([["", "as in the file"], ...options], choices[name] ?? "", {
      id: `setting-${name}`, onchange: (event) => change(name, event.target.value),
    }))),
  ];
}

export function showColumns(reading, choose) {
  const focused = document.activeElement.id;
  const doubt = (parts, className) => el("div", { className }, messageParts(parts, reading.choices, choose));
  fill(byId("doubts"), reading.error && doubt(reading.error, "doubt error"), reading.warnings.map((parts) => doubt(parts, "doubt")));
  const begins = reading.clock?.calendar ? `, planned from ${moment(reading.clock.origin)}` : "";
  byId("read").textContent = reading.error
    ? "The orders cannot be planned yet"
    : `${reading.orders.toLocaleString("en")} orders on ${reading.lines.length > 1 ? `${reading.lines.length} lines` : "one line"}${begins}. Check how each column was read, then press Plan.`;
  fill(byId("column-rows"), reading.columns.map((column, index) => columnRow(column, index, reading, choose)));
  fill(byId("settings"), settings(reading, choose));
  fill(byId("remarks"), reading.remarks.map((remark) => el("li", {}, remark)));
  byId(focused)?.focus();
}
