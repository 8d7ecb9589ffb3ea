// Builds elements. Text only ever goes in as text.

const MANY_IDS = 12;

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children.flat(3).filter((child) => child || child === 0));
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style") Object.assign(element.style, value);
    else if (name.includes("-") || ["list", "role"].includes(name)) value !== null && element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

/** Replace an element's children. Where one had the focus, the one that takes its place gets it. */
export function fill(element, ...children) {
  const controls = () => [...element.querySelectorAll("button, input, select")];
  const place = element.contains(document.activeElement) ? controls().indexOf(document.activeElement) : -1;
  const name = (control) => control?.ariaLabel ?? control?.textContent, was = name(document.activeElement);
  element.replaceChildren(...children.flat(3).filter(Boolean));
  if (place >= 0 && name(controls()[place]) === was) controls()[place].focus({ preventScroll: true });
}

export const button = (text, onclick, className = "", more = {}) => el("button", { type: "button", onclick, className, ...more }, text);
export const toggle = (text, isOn, onclick, more = {}) => button(text, onclick, "", { "aria-pressed": String(isOn), ...more });
export const field = (label, input) => el("label", {}, el("span", {}, label), input);
export const tag = (text, className = "") => el("span", { className: `tag ${className}` }, text);
export const soft = (text) => el("span", { className: "soft" }, text);
export const swatch = (background) => el("span", { className: "swatch", style: { background } });
export const facts = (pairs) => el("dl", {}, pairs.map(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));
export const count = (amount, className = "") => el("span", { className: `count ${className}` }, amount ? amount.toLocaleString("en") : "");
export const plural = (amount, one, many = `${one}s`) => `${amount.toLocaleString("en")} ${amount === 1 ? one : many}`;
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** `options` are pairs of value and text. */
export function select(options, value, properties = {}) {
  return el("select", { ...properties, value }, options.map(([each, text]) => el("option", { value: each }, text)));
}

export function refill(list, options, value) {
  list.replaceChildren(...options.map(([each, text]) => el("option", { value: each }, text)));
  list.value = value;
}

/** Ids as links. A long list shows its first, and the rest on a click. */
export function idLinks(ids, onChoose, most = MANY_IDS) {
  const links = (some) => some.map((id) => [button(id, () => onChoose(id), "link"), " "]), box = el("span", { className: "ids" });
  const rest = ids.length > most && button(`and ${(ids.length - most).toLocaleString("en")} more…`, () => fill(box, links(ids)), "link");
  fill(box, links(ids.slice(0, most)), rest);
  return box;
}
