// What a good plan is, and the plant's clock.

import { h } from "../dom.js";
import { field, input, select } from "../widgets.js";
import { listOf, put } from "./editor.js";

/** @import {Editor} from "./editor.js" */

const OBJECTIVES = [
  ["weighted-tardiness", "Little lateness"],
  ["late-jobs", "Few late orders"],
  ["setup-time", "Little changeover time"],
  ["makespan", "An early end of all work"],
  ["total-flowtime", "Short lead times"],
];
const RANKS = ["Most important", "Then", "And then"];

/** @param {Editor} editor */
export function generalForm(editor) {
  const { settings } = editor;
  const objectives = listOf(settings.objective);
  const rank = (/** @type {string} */ label, /** @type {number} */ index) => {
    const choose = (/** @type {string} */ chosen) =>
      editor.change((own) => put(own, "objective", [...new Set(listOf(own.objective).toSpliced(index, 1, chosen))].filter(Boolean)));
    return index <= objectives.length && field(label, select([["", index ? "Nothing more" : "As usual"], ...OBJECTIVES], objectives[index] ?? "", choose));
  };
  const text = (/** @type {string} */ key, /** @type {string} */ placeholder) => input(settings[key] ?? "", (value) => editor.set(key, value), { placeholder });
  const zones = [["", "This computer's"], ...Intl.supportedValuesOf("timeZone").map((zone) => [zone])];
  return [
    h("h3", {}, "A good plan has"),
    h("div", { class: "fields" }, RANKS.map(rank)),
    h("p", { class: "muted" }, "A later goal only decides between plans that are equal in the earlier ones."),
    h("h3", {}, "The clock"),
    h(
      "div",
      { class: "fields" },
      field("A day's plan starts at", text("start", "00:00")),
      field("An order is due by", text("due_time", "the end of its day")),
      field("Time zone", select(zones, settings.timezone ?? "", (zone) => editor.set("timezone", zone))),
    ),
  ];
}
