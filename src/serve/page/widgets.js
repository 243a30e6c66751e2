// The small parts that every screen is made of.

import { problemOf } from "./api.js";
import { fixed, h } from "./dom.js";
import { counted, sentence } from "./format.js";

/** @import {Note, Problem} from "./api.js" */
/** @import {Attributes, Child, Children} from "./dom.js" */

/** In milliseconds. A problem stays until it is closed, or another message comes. */
const TOAST_TIME = 6000;

/** @param {Child} text @param {() => unknown} onclick @param {Attributes} [attributes] */
export const button = (text, onclick, attributes = {}) => h("button", { type: "button", class: "button", onclick, ...attributes }, text);

/** @param {string} label @param {Child} control @param {Child} [hint] */
export const field = (label, control, hint) => h("div", { class: "field" }, h("label", {}, h("span", {}, label), control), hint && h("small", {}, hint));

/** @param {string} value @param {(value: string) => unknown} onChange @param {Attributes} [attributes] */
export const input = (value, onChange, attributes = {}) => h("input", { value, onchange: (event) => onChange(event.currentTarget.value.trim()), ...attributes });

/**
 * A value that is none of the options is offered too, so that it is not lost unseen.
 * @param {string[][]} options Each a value and its words. @param {string} value @param {(value: string) => unknown} onChange @param {Attributes} [attributes]
 */
export function select(options, value, onChange, attributes = {}) {
  const all = options.some(([own]) => own === value) ? options : [...options, [value]];
  const items = all.map(([own, words = own]) => h("option", { value: own }, words));
  return h("select", { value, onchange: (event) => onChange(event.currentTarget.value), ...attributes }, items);
}

/** @param {Child} label @param {boolean} checked @param {(checked: boolean) => unknown} onChange @param {Attributes} [attributes] */
export const checkbox = (label, checked, onChange, attributes = {}) =>
  h("label", { class: "check" }, h("input", { type: "checkbox", checked, onchange: (event) => onChange(event.currentTarget.checked), ...attributes }), label);

/** @param {Child} title @param {Children} content */
export const card = (title, ...content) => h("section", { class: "card" }, title && h("h2", {}, title), content);

/** @param {string} text */
export const busy = (text) => h("p", { class: "busy", role: "status" }, h("span", { class: "spinner" }), text);

/** @param {string} title @param {Children} content */
export const empty = (title, ...content) => h("div", { class: "empty" }, h("h2", {}, title), content);

/** @param {string} label @param {Child} value @param {Child} [remark] */
export const tile = (label, value, remark) => h("div", { class: "tile" }, h("span", {}, label), h("b", {}, value), h("small", {}, remark));

/** @param {string} text @param {"good" | "bad" | "active" | "plain"} tone */
export const badge = (text, tone) => h("span", { class: `badge ${tone}` }, text);

/** The server marks names and keys with backticks. @param {string} text */
export const marked = (text) => text.split(/`([^`]*)`/).map((part, index) => (index % 2 ? h("code", {}, part) : part));

/** @param {Problem} problem @param {Children} more */
export function problemBox({ file, message, remedy }, ...more) {
  return h(
    "div",
    { class: "notice bad", role: "alert" },
    h("p", {}, h("b", {}, marked(sentence(message))), file && h("span", { class: "muted" }, ` In ${file}.`)),
    remedy && h("p", {}, marked(sentence(remedy))),
    more,
  );
}

/** @param {Note[]} notes @param {boolean} [showsWarnings] Whether the list is open at first, if it has a warning. */
export function noteList(notes, showsWarnings = false) {
  const warnings = notes.filter((note) => note.isWarning).length;
  const title = [warnings && counted(warnings, "warning"), notes.length > warnings && counted(notes.length - warnings, "note")].filter(Boolean).join(", ");
  const item = (/** @type {Note} */ note) => h("li", {}, note.isWarning && h("b", {}, "Warning: "), marked(sentence(note.text)));
  const warningsFirst = notes.toSorted((a, b) => Number(b.isWarning) - Number(a.isWarning));
  return notes.length > 0 && h("details", { class: "notes", open: showsWarnings && warnings > 0 }, h("summary", {}, warnings > 0 && "⚠ ", title), h("ul", {}, warningsFirst.map(item)));
}

/** @param {Children} header @param {Children[]} rows @param {boolean[]} [numeric] Per column. */
export function table(header, rows, numeric = []) {
  const aligned = (/** @type {number} */ column) => ({ class: numeric[column] && "number" });
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, header.map((cell, column) => h("th", { scope: "col", ...aligned(column) }, cell)))),
    h("tbody", {}, rows.map((row) => h("tr", {}, row.map((cell, column) => h("td", aligned(column), cell))))),
  );
}

/** @param {string} text */
export function toast(text) {
  const element = h("div", { class: "toast" }, text);
  fixed("#toasts").replaceChildren(element);
  setTimeout(() => element.remove(), TOAST_TIME);
}

export const clearToasts = () => fixed("#toasts").replaceChildren();

/** Shows what goes wrong in `work`, and returns whether it went well. @param {() => Promise<unknown>} work */
export async function attempt(work) {
  try {
    await work();
    return true;
  } catch (error) {
    const close = button("×", clearToasts, { class: "button quiet close", "aria-label": "Close the message" });
    fixed("#toasts").replaceChildren(problemBox(problemOf(error), close));
    return false;
  }
}

/** Opens a dialog, which goes when it is closed. Returns it with its empty body. @param {string} title */
export function openDialog(title) {
  const body = h("div", { class: "dialog-body" });
  const close = button("×", () => dialog.close(), { class: "button quiet close", "aria-label": "Close" });
  const dialog = h("dialog", { "aria-label": title, onclose: (event) => event.currentTarget.remove() }, h("h2", {}, title), body, close);
  fixed("main").append(dialog);
  dialog.showModal();
  return { dialog, body };
}
