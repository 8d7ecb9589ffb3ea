// The control for one cell of a plant's table, by what its column means.

import { el, fill, select, toggle } from "../dom.js";
import { WEEKDAYS } from "../time.js";

const NUMBERS = [
  "count", "efficiency", "clean_every", "cleaning_time", "cleaning_cost", "time", "cost", "rate", "setup_time", "size", "copies", "crew_size",
  "operation", "time_per_piece", "per", "wait", "max_wait", "processing_time",
];
const CHOICES = { unlimited: ["", "yes"], type: ["", "Work", "Break"], setups_pause: ["", "yes", "no"] };
const LISTS = { line: "line", family: "family", item: "item", crew: "crew", setup_crew: "crew", tool: "tool", calendar: "calendar" };
/** The field that names a table's own rows. */
const OWN_NAMES = { lines: "line", crews: "crew", tools: "tool" };
const PATTERNS = { time: /^([01]\d|2[0-3]):\d\d$/, date: /^\d{4}-\d\d-\d\d$/, "datetime-local": /^\d{4}-\d\d-\d\d \d\d:\d\d$/ };

/** What the planner types as a plain number is one, whichever decimal mark the files have. */
export const typedValue = (text) => (/^(0|[1-9]\d{0,14})([.,]\d{1,2}|\.\d{4,})?$/.test(text.trim()) ? Number(text.replace(",", ".")) : text.trim() || null);

/** The weekdays of a text such as "Mon-Fri, Sun", or null if it is none. */
function daysIn(text) {
  const days = new Set();
  for (const part of text.split(",").filter((each) => each.trim())) {
    const [first, last = first] = part.split("-").map((name) => WEEKDAYS.indexOf(name.trim()));
    if (first < 0 || last < 0) return null;
    for (let k = first; days.add(k) && k !== last; k = (k + 1) % 7);
  }
  return days;
}

function dayButtons(days, set, ariaLabel) {
  const box = el("span", { className: "segments days", role: "group", ariaLabel });
  const show = () => fill(box, WEEKDAYS.map((name, k) => toggle(name, days.has(k), () => {
    if (!days.delete(k)) days.add(k);
    set(WEEKDAYS.filter((_, each) => days.has(each)).join(", ") || null);
    show();
  })));
  show();
  return box;
}

function pickerFor(role, name) {
  if (["from", "to"].includes(name) && role !== "changeovers") return role === "downtime" ? "datetime-local" : "time";
  return { available: "datetime-local", valid_from: "date", valid_to: "date" }[name];
}

/** A value that a picker could not show stays text. */
export function cellControl(role, name, value, set, ariaLabel) {
  const text = String(value ?? ""), type = pickerFor(role, name), days = name === "days" && role !== "downtime" && daysIn(text);
  if (days) return dayButtons(days, set, ariaLabel);
  if (CHOICES[name]?.includes(text)) return select(CHOICES[name].map((each) => [each, each]), text, { ariaLabel, onchange: (event) => set(event.target.value || null) });
  if (type && (!text || PATTERNS[type].test(text))) {
    return el("input", { type, ariaLabel, value: text.replace(" ", "T"), oninput: (event) => set(event.target.value.replace("T", " ") || null) });
  }
  const isNumber = NUMBERS.includes(name), list = role === "changeovers" && ["from", "to"].includes(name) ? "family" : name !== OWN_NAMES[role] && LISTS[name];
  return el("input", {
    ariaLabel, value: text, autocomplete: "off", className: isNumber ? "short" : "", list: list ? `names-${list}` : null,
    placeholder: name === "line" && ["shifts", "downtime", "changeovers"].includes(role) ? "all lines" : "",
    oninput: (event) => set(isNumber ? typedValue(event.target.value) : event.target.value.trim() || null),
  });
}
