// Shifts and holidays.

import { h } from "../dom.js";
import { dayName } from "../format.js";
import { button, checkbox, field, input, table } from "../widgets.js";
import { listOf, namesIn, put } from "./editor.js";

/** @import {Editor, Settings} from "./editor.js" */

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
/** Each new shift is the next of these. */
const USUAL_HOURS = [["06:00", "14:00"], ["14:00", "22:00"], ["22:00", "06:00"]];

/** @param {Editor} editor */
export function calendarForm(editor) {
  const shifts = listOf(editor.settings.shifts);
  const addShift = () =>
    editor.change((own) => {
      const [from, to] = USUAL_HOURS[listOf(own.shifts).length % USUAL_HOURS.length];
      own.shifts = [...listOf(own.shifts), { days: "Mon-Fri", from, to }];
    });
  return [
    h("h3", {}, "Shifts"),
    shifts.length
      ? h("div", { class: "form-table scroll" }, table(["Begins on", "From", "To", "Breaks", "Only for", ""], shifts.map((shift, index) => shiftRow(editor, shift, index))))
      : h("p", { class: "muted" }, "With no shifts, the machines work day and night."),
    h("p", {}, button("Add a shift", addShift)),
    h("h3", {}, "Holidays"),
    holidays(editor),
  ];
}

/** @param {Editor} editor @param {Settings} shift @param {number} index */
function shiftRow(editor, shift, index) {
  const set = (/** @type {string} */ key, /** @type {unknown} */ value) => editor.change((own) => put(own.shifts[index], key, value));
  const label = (/** @type {string} */ what) => ({ "aria-label": `${what} of shift ${index + 1}` });
  const list = (/** @type {string} */ key, /** @type {string} */ what, /** @type {string} */ placeholder) =>
    input(listOf(shift[key]).join(", "), (text) => set(key, namesIn(text)), { placeholder, ...label(what) });
  const time = (/** @type {string} */ key, /** @type {string} */ what) => input(shift[key] ?? "", (text) => set(key, text), { class: "time", ...label(what) });
  const days = weekdaysOf(shift.days);
  const toggle = (/** @type {string} */ day, /** @type {boolean} */ isOn) =>
    editor.change((own) => {
      const chosen = DAYS.filter((it) => (it === day ? isOn : weekdaysOf(own.shifts[index].days)?.includes(it)));
      // No days at all would mean every day.
      if (chosen.length) own.shifts[index].days = chosen;
    });
  const dayBox = (/** @type {string} */ day) => checkbox(h("span", {}, day.slice(0, 2)), days?.includes(day) ?? false, (isOn) => toggle(day, isOn), label(day));
  const people = shift.resources && (Array.isArray(shift.resources) || typeof shift.resources === "string" ? listOf(shift.resources) : Object.keys(shift.resources));
  return [
    days ? h("span", { class: "days" }, DAYS.map(dayBox)) : list("days", "Days", ""),
    time("from", "Start"),
    time("to", "End"),
    list("breaks", "Breaks", "like 10:00-10:30"),
    people && !shift.machines ? h("span", { class: "muted" }, people.join(", ")) : list("machines", "Machines", "all machines"),
    button("×", () => editor.change((own) => put(own, "shifts", own.shifts.toSpliced(index, 1))), { class: "button quiet", "aria-label": `Remove shift ${index + 1}` }),
  ];
}

/** Null where they are not plain days of the week, as for a shift on one date. @param {unknown} value */
function weekdaysOf(value) {
  const chosen = new Set();
  for (const part of listOf(value).flatMap(namesIn)) {
    const [first, last = first, ...more] = part.split("-").map((day) => DAYS.indexOf(day.trim()));
    if (first < 0 || last < 0 || more.length) return null;
    for (let passed = 0; passed <= (last - first + 7) % 7; passed++) chosen.add(DAYS[(first + passed) % 7]);
  }
  return DAYS.filter((day) => chosen.has(day) || !chosen.size);
}

/** @param {Editor} editor */
function holidays(editor) {
  const all = listOf(editor.settings.holidays);
  const chip = (/** @type {string} */ holiday) => {
    const remove = () => editor.change((own) => put(own, "holidays", listOf(own.holidays).filter((it) => it !== holiday)));
    const words = holiday.replace(/\d{4}-\d\d-\d\d/g, dayName);
    return h("li", {}, words, button("×", remove, { class: "button quiet", "aria-label": `Remove ${words}` }));
  };
  /** @param {SubmitEvent & {currentTarget: HTMLFormElement}} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const holiday = [...new Set(new FormData(event.currentTarget).values())].filter(Boolean).join(" to ");
    editor.change((own) => (own.holidays = [...new Set([...listOf(own.holidays), holiday])].sort()));
    event.currentTarget.reset();
  };
  return [
    all.length ? h("ul", { class: "chips" }, all.map(chip)) : h("p", { class: "muted" }, "No shift begins on a holiday. There are none yet."),
    h(
      "form",
      { class: "fields", onsubmit },
      field("Day", h("input", { type: "date", name: "first", required: true })),
      field("Last day, if several", h("input", { type: "date", name: "last" })),
      h("button", { class: "button" }, "Add the holiday"),
    ),
  ];
}
