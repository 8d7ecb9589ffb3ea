// Changeovers as a matrix: a row is what ran before. It edits the table's rows of from, to and time.

import { button, el, select, soft } from "../dom.js";
import { typedValue } from "./cells.js";

const MOST_NAMES = 40;
const view = { line: "", amount: "time" };

function namesOf(form, families) {
  const own = form.rows.flatMap((row) => ["from", "to"].map((name) => String(row[form.fields.indexOf(name)] ?? "")));
  const isByFamily = !form.rows.length || own.some((name) => families.includes(name));
  return [...new Set([...own, ...(isByFamily ? families : [])])];
}

export function fitsAMatrix(form, families) {
  const names = namesOf(form, families), has = (name) => form.fields.includes(name);
  return has("from") && has("to") && (has("time") || has("cost")) && !has("attribute") && names.length > 1 && names.length <= MOST_NAMES && !names.includes("");
}

/** `changed` is told of each edit, and `redraw` shows the form again. */
export function matrixOf(form, families, changed, redraw) {
  const at = Object.fromEntries(form.fields.map((name, k) => [name, k])), names = namesOf(form, families);
  const lines = [...new Set(form.rows.map((row) => String(row[at.line] ?? "")))], amounts = ["time", "cost"].filter((name) => name in at);
  if (!lines.includes(view.line)) view.line = lines[0] ?? "";
  if (!amounts.includes(view.amount)) [view.amount] = amounts;
  const rowFor = (from, to) => form.rows.find((row) => String(row[at.from]) === from && String(row[at.to]) === to && String(row[at.line] ?? "") === view.line);
  const valueOf = (from, to) => rowFor(from, to)?.[at[view.amount]] ?? null;
  const set = (from, to, value) => {
    const known = rowFor(from, to), row = known ?? form.fields.map((name) => ({ from, to, line: view.line || null })[name] ?? null);
    row[at[view.amount]] = value;
    form.rows = [...form.rows, ...(known ? [] : [row])].filter((each) => each !== row || amounts.some((name) => (row[at[name]] ?? null) !== null));
    changed();
  };
  const styleOf = (from, to, value) => (String(value).toLowerCase() === "x" ? "forbidden" : value === null && from !== to && view.amount === "time" && !names.includes("*") ? "missing" : "");
  const cell = (from, to) => el("td", {}, el("input", {
    value: valueOf(from, to) ?? "", className: styleOf(from, to, valueOf(from, to)), placeholder: from === to ? "–" : "", ariaLabel: `${from} to ${to}`,
    oninput: ({ target }) => [set(from, to, typedValue(target.value)), target.className = styleOf(from, to, typedValue(target.value))],
  }));
  const usual = el("input", { className: "short", size: 4, ariaLabel: "Value for the empty cells" });
  const fillEmpty = () => {
    for (const from of names) for (const to of names) if (from !== to && valueOf(from, to) === null && usual.value.trim()) set(from, to, typedValue(usual.value));
    redraw();
  };
  const choice = (key, options, ariaLabel) => options.length > 1 && select(options, view[key], { ariaLabel, onchange: (event) => [view[key] = event.target.value, redraw()] });
  return [
    el("div", { className: "buttons under" }, choice("amount", amounts.map((name) => [name, form.titles[at[name]]]), "Shown amount"),
      choice("line", lines.map((line) => [line, line || "All lines"]), "For line"), soft("Type x to forbid a changeover."), el("span", { className: "gap" }), usual, button("Fill the empty cells", fillEmpty)),
    el("table", { className: "matrix" }, el("thead", {}, el("tr", {}, el("th", {}, "From ↓ to →"), names.map((name) => el("th", {}, name)))),
      el("tbody", {}, names.map((from) => el("tr", {}, el("th", {}, from), names.map((to) => cell(from, to)))))),
  ];
}
