// Builds elements. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children.flat().filter((child) => child || child === 0));
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "list") element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

export const fill = (element, ...children) => element.replaceChildren(...children.flat().filter(Boolean));

export const button = (text, onclick, className = "") => el("button", { type: "button", onclick, className }, text);

export const field = (label, input) => el("label", {}, el("span", {}, label), input);

/** `options` are pairs of value and text. */
export function select(options, value, properties = {}) {
  return el("select", { ...properties, value }, options.map(([each, text]) => el("option", { value: each }, text)));
}

export const facts = (pairs) => el("dl", {}, pairs.flatMap(([name, value]) => [el("dt", {}, name), el("dd", {}, value)]));

export function swatch(colour) {
  const box = el("span", { className: "swatch" });
  box.style.background = colour;
  return box;
}
