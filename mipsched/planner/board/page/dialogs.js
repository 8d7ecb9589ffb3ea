// A form in a dialog, and a menu under a button.

import { button, byId, el, fill } from "./dom.js";
import { inPageDates } from "./time.js";

/**
 * `verbs` are pairs of a button's text and what it does, the main one last. That gives a refusal or null.
 * A refused form stays, with what was typed.
 */
export function showDialog(title, body, verbs = [], { className = "", onCancel = () => {}, aside = null } = {}) {
  const dialog = byId("dialog"), refusal = el("div", { className: "note error", hidden: true, role: "alert" });
  let isBusy = false;
  const submit = async (take) => {
    if (isBusy || !form.reportValidity()) return;
    isBusy = true;
    const reason = await take();
    isBusy = false;
    if (reason) Object.assign(refusal, { textContent: inPageDates(reason.message), hidden: false });
    else if (form.isConnected) dialog.close();
  };
  const cancel = () => {
    dialog.close();
    onCancel();
  };
  const buttons = verbs.map(([text, take], k) => (k < verbs.length - 1 ? button(text, () => submit(take)) : el("button", { className: "primary" }, text)));
  const form = el("form", {}, el("h2", {}, title), el("div", { className: "body" }, body), refusal,
    el("div", { className: "buttons" }, aside, el("span", { className: "gap" }), button(verbs.length ? "Cancel" : "Close", cancel), buttons));
  form.onsubmit = (event) => {
    event.preventDefault();
    if (verbs.length) submit(verbs.at(-1)[1]);
  };
  Object.assign(dialog, { className, oncancel: cancel, ariaLabel: title });
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
  (form.querySelector("[autofocus]") ?? form.querySelector(".form input:enabled, .form select:enabled") ?? buttons.at(-1))?.focus();
}

/** `entries` have a `text`, a `note` and an `action`. Without that, one is greyed. */
export function showMenu(anchor, entries) {
  const menu = byId("menu"), box = anchor.getBoundingClientRect();
  const close = () => { menu.hidden = true; };
  const entry = ({ text, note, action }) => button([el("b", {}, text), el("span", {}, note)], () => [close(), action()], "", { role: "menuitem", disabled: !action });
  fill(menu, entries.map(entry));
  Object.assign(menu.style, { top: `${box.bottom + 4}px`, right: `${innerWidth - box.right}px` });
  menu.hidden = false;
  menu.querySelector(":enabled")?.focus();
  menu.onkeydown = (event) => {
    if (event.key === "Escape") [close(), anchor.focus()];
    ({ ArrowDown: event.target.nextSibling, ArrowUp: event.target.previousSibling })[event.key]?.focus();
  };
  addEventListener("pointerdown", function away(event) {
    if (menu.contains(event.target)) return;
    close();
    removeEventListener("pointerdown", away);
  });
}
