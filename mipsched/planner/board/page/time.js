// A time is the plant's clock face in seconds from 1970, or with no calendar the seconds from time 0.

import { el } from "./dom.js";

export const UNITS = { s: 1, min: 60, h: 3600, d: 86400 };
export const DAY = UNITS.d;
export const clock = { calendar: false, unit: "min", origin: 0 };

const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const iso = (time) => new Date(time * 1000).toISOString();

export const number = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
export const hour = (time) => iso(time).slice(11, 16);

export function day(time) {
  const date = new Date(time * 1000);
  return `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

export const moment = (time) => (clock.calendar ? `${day(time)} ${hour(time)}` : number(time / UNITS[clock.unit]));

export function length(seconds) {
  if (!clock.calendar) return moment(seconds);
  const minutes = Math.ceil(seconds / 60);
  const parts = [[Math.floor(minutes / 1440), "d"], [Math.floor(minutes / 60) % 24, "h"], [minutes % 60, "min"]];
  return parts.filter(([amount]) => amount).slice(0, 2).map((part) => part.join(" ")).join(" ") || "0 min";
}

/** The time on this computer's clock. */
export const now = () => Math.floor(Date.now() / 60000 - new Date().getTimezoneOffset()) * 60;

export function timeInput(time, properties = {}) {
  const kind = clock.calendar
    ? { type: "datetime-local", value: iso(time).slice(0, 16) }
    : { type: "number", step: "any", value: time / UNITS[clock.unit] };
  return el("input", { required: true, ...kind, ...properties });
}

export const timeIn = (input) => Math.round(clock.calendar ? input.valueAsNumber / 1000 : input.valueAsNumber * UNITS[clock.unit]);
