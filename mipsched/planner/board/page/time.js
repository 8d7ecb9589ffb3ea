// A time is the plant's clock face in seconds from 1970, or with no calendar the seconds from the plan's beginning.

import { el } from "./dom.js";

export const UNITS = { s: 1, min: 60, h: 3600, d: 86400 };
export const { min: MINUTE, h: HOUR, d: DAY } = UNITS;
export const clock = { calendar: false, unit: "min", named: false };
export const WEEKDAYS = "Mon Tue Wed Thu Fri Sat Sun".split(" ");

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const iso = (time) => new Date(time * 1000).toISOString();

export const number = (value, digits = 2) => value.toLocaleString("en", { maximumFractionDigits: digits });
export const signed = (value) => (value > 0 ? "+" : "−") + number(Math.abs(value));
export const hour = (time) => iso(time).slice(11, 16);
/** From 0 for Monday. Day 0 was a Thursday. */
export const weekday = (time) => (((Math.floor(time / DAY) + 3) % 7) + 7) % 7;

export function date(time) {
  const at = new Date(time * 1000);
  return `${at.getUTCDate()} ${MONTHS[at.getUTCMonth()]}`;
}

export const day = (time) => `${WEEKDAYS[weekday(time)]} ${date(time)}`;
export const moment = (time) => (clock.calendar ? `${day(time)} ${hour(time)}` : number(time / UNITS[clock.unit]));
export const dueOf = (bar) => bar.due !== null && (bar.all_day ? day(bar.due - 1) : moment(bar.due));

export function period(start, end) {
  if (end === null) return `from ${moment(start)}, until further notice`;
  return `${moment(start)} – ${clock.calendar && day(start) === day(end) ? hour(end) : moment(end)}`;
}

export function length(seconds) {
  if (!clock.named) return number(seconds / UNITS[clock.unit]);
  const minutes = Math.ceil(seconds / 60);
  const parts = [[Math.floor(minutes / 1440), "d"], [Math.floor(minutes / 60) % 24, "h"], [minutes % 60, "min"]];
  return parts.filter(([amount]) => amount).slice(0, 2).map((part) => part.join(" ")).join(" ") || "0 min";
}

export const hours = (seconds) => (clock.named ? `${number(seconds / HOUR, 1)} h` : length(seconds));

/** A message of the server's, with its dates as the page writes them. */
export function inPageDates(text) {
  const dates = /\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun) \d{4}-(\d\d)-(\d\d)\b/g;
  return text.replace(dates, (_, name, month, ofMonth) => `${name} ${Number(ofMonth)} ${MONTHS[month - 1]}`);
}

export function timeInput(time, properties = {}) {
  const kind = clock.calendar
    ? { type: "datetime-local", max: "9000-01-01T00:00", value: time === null ? "" : iso(time).slice(0, 16) }
    : { type: "number", step: "any", value: time === null ? "" : time / UNITS[clock.unit] };
  return el("input", { required: true, ...kind, ...properties });
}

export const timeIn = (input) => Math.round(clock.calendar ? input.valueAsNumber / 1000 : input.valueAsNumber * UNITS[clock.unit]);
