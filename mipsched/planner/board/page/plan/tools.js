// Above and below the chart: find, filter, colour, zoom, and the legend.

import { chart } from "../chart/chart.js";
import { button, byId, fill, refill, swatch, toggle } from "../dom.js";
import { choose, session } from "../session.js";
import { DAY, HOUR, clock } from "../time.js";
import { showHelp } from "./help.js";
import { LATENESS, colourBy, filter, isOpen, orders, setFilter, valuesOf } from "./orders.js";

const SPANS = { Hours: 6 * HOUR, Day: DAY, Week: 7 * DAY }, MOST_IN_LEGEND = 200;
let shownFor = [];

const pairs = (values) => values.map((value) => [value, value]);
const matches = () => orders.bars.filter((bar) => bar.matches).sort((a, b) => isOpen(b) - isOpen(a) || a.start - b.start);

export function showTools() {
  const { titles, colours } = orders, isByColumn = filter.title && filter.title !== LATENESS;
  const key = [titles, colours, filter.title, filter.value, filter.ids, clock.calendar];
  if (key.every((each, k) => each === shownFor[k])) return; // or a list that is open would close
  shownFor = key;
  refill(byId("filter-column"), [["", "Filter by…"], ...pairs(titles)], isByColumn ? filter.title : "");
  refill(byId("filter-value"), [["", "any"], ...pairs(isByColumn ? valuesOf(filter.title) : [])], filter.value);
  refill(byId("colour"), [...pairs(titles), [LATENESS, "Late or on time"]], orders.colourBy);
  byId("filter-value").hidden = !isByColumn;
  fill(byId("filter-chip"), filter.ids && button(`${filter.name} ✕`, () => setFilter({ ids: null }), "", { title: "Show all again" }));
  fill(byId("zooms"),
    button("Now", () => chart.showFromNow(), "", { title: "The plan from now (Home)" }),
    clock.calendar && Object.entries(SPANS).map(([name, span]) => button(name, () => chart.showSpan(span))),
    button("All", () => chart.showAll()),
    [["−", 0.5, "Zoom out"], ["+", 2, "Zoom in"]].map(([text, factor, ariaLabel]) => button(text, () => chart.look((scale) => scale.zoom(factor)), "", { ariaLabel })));
  const isOn = (value) => filter.title === orders.colourBy && filter.value === value;
  fill(byId("legend"), [...colours].slice(0, MOST_IN_LEGEND).map(([value, colour]) =>
    toggle([swatch(colour), value], isOn(value), () => setFilter(isOn(value) ? { title: "", value: "" } : { title: orders.colourBy, value }))));
}

byId("filter-column").onchange = (event) => setFilter({ title: event.target.value, value: "" });
byId("filter-value").onchange = (event) => setFilter({ value: event.target.value });
byId("colour").onchange = (event) => [filter.title === LATENESS && setFilter({ title: "", value: "" }), colourBy(event.target.value)];
byId("help").onclick = showHelp;

byId("find").oninput = (event) => {
  setFilter({ text: event.target.value.trim() });
  const found = matches(), exact = found.find((bar) => bar.id.toLowerCase() === filter.text.toLowerCase());
  if (filter.text && (exact || new Set(found.map((bar) => bar.order)).size === 1)) choose((exact ?? found[0]).id);
};

byId("find").onkeydown = (event) => {
  const found = event.key === "Enter" ? matches() : [];
  if (found.length) choose(found[(found.findIndex((bar) => bar.id === session.chosen) + 1) % found.length].id);
  if (found.length === 1) byId("canvas").focus();
};
