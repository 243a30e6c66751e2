// The order file's first rows, under a menu of roles for each column.

import { h } from "../dom.js";
import { counted } from "../format.js";
import { checkbox, empty, field, input, select } from "../widgets.js";
import { listOf, put } from "./editor.js";
import { addStage, removeStage } from "./machines.js";

/** @import {Column, Editor, Role, Settings} from "./editor.js" */

/** By the key of `columns`. */
const ROLES = [
  ["job", "Order"],
  ["due", "Due date"],
  ["release", "Earliest start"],
  ["quantity", "Quantity"],
  ["family", "Family"],
  ["priority", "Priority"],
  ["weight", "Weight of lateness"],
  ["item", "Item"],
  ["stage", "Work centre"],
  ["step", "Step number"],
  ["time", "Time of the step"],
  ["fixed_time", "Time once per order"],
  ["done", "Finished"],
  ["running_on", "Running on"],
  ["remaining", "Remaining time"],
  ["allowed", "Allowed machines"],
  ["alternatives", "Other machines"],
  ["parent", "Part of order"],
  ["operator", "Operator"],
  ["tool", "Tool"],
  ["wait_after", "Wait afterwards"],
  ["factory", "Factory"],
];
/** The plant file has these other names for `stage`. */
const STAGE_KEYS = ["stage", "machine", "work_centre", "work_center"];
const NEW_STAGE = "new stage";

/** What stands for a role in its menu. @param {Role} role */
const choiceOf = ({ key, of }) => (STAGE_KEYS.includes(key) ? "stage" : of === null ? key : `${key}: ${of}`);

/** @param {Editor} editor */
export function columnForm(editor) {
  const { preview, problem, draft } = editor.state;
  if (!preview) return empty("The file has no rows", h("p", {}, "It needs a header, and a row for each order below that."));
  const { settings } = editor;
  const hasOperations = STAGE_KEYS.some((key) => settings.columns?.[key]);
  const timed = preview.columns.flatMap(({ roles }) => roles.filter(({ key }) => key === "times").map(({ of }) => of));
  const times = [...new Set([...listOf(settings.stages), ...timed])].map((name) => [`times: ${name}`, `Time: ${name}`]);
  const takesTimes = !hasOperations && !settings.routing && settings.stages;
  const options = [["", "Not used"], ...(takesTimes ? [...times, [NEW_STAGE, "Time at a new stage"]] : []), ...ROLES];
  const menu = (/** @type {Column} */ column) => {
    const choice = column.roles.length ? choiceOf(column.roles[0]) : "";
    const onChange = (/** @type {string} */ chosen) => editor.change((own) => giveRole(own, column, chosen, preview.columns));
    return select(options, choice, onChange, { "aria-label": `Role of ${column.header}`, class: choice && "assigned", disabled: !column.header });
  };
  const isFaulty = (/** @type {number} */ row, /** @type {number} */ column) =>
    problem?.file === draft.orders && problem.row === row && (problem.column ?? column) === column;
  const cell = (/** @type {number} */ row, /** @type {string} */ text, /** @type {number} */ column) =>
    isFaulty(row, column) ? h("td", { class: "faulty" }, h("b", {}, "⚠ "), text || "(blank)") : h("td", { class: !preview.columns[column].roles.length && "muted" }, text);
  const rows = preview.rows.map(({ number, cells }) => h("tr", {}, h("th", { scope: "row" }, number), cells.map((text, column) => cell(number, text, column))));
  return [
    h("p", { class: "muted" }, `The first of ${counted(preview.rowCount, "row")}. Correct the role of any of the ${counted(preview.columns.length, "column")} in its menu.`),
    h(
      "div",
      { class: "scroll preview", tabindex: 0, role: "region", "aria-label": "The first rows" },
      h(
        "table",
        {},
        h(
          "thead",
          {},
          h("tr", {}, h("td"), preview.columns.map((column) => h("td", {}, menu(column)))),
          h("tr", {}, h("td"), preview.columns.map(({ header }) => h("th", { scope: "col" }, header))),
        ),
        h("tbody", {}, rows),
      ),
    ),
    readingFields(editor, preview.sheets, preview.sheet),
    priorityFields(editor),
  ];
}

/** @param {Editor} editor @param {string[]} sheets @param {string | null} sheet */
function readingFields(editor, sheets, sheet) {
  const menu = (/** @type {string} */ key, /** @type {string[][]} */ options) => select(options, editor.settings[key] ?? "", (value) => editor.set(key, value));
  return h(
    "div",
    { class: "fields" },
    sheets.length > 1 && field("Sheet", select(sheets.map((name) => [name]), sheet ?? "", (name) => editor.set("sheet", name))),
    field("Plain times are in", menu("unit", [["seconds"], ["minutes"], ["hours"], ["days"]])),
    field("03/04/2027 is", menu("dates", [["", "as the file shows"], ["day-first", "3 April"], ["month-first", "March 4"]])),
    field("Decimal mark", menu("decimal", [["", "as the file shows"], ["point", "a point"], ["comma", "a comma"]])),
    checkbox("An order skips a stage with no time", editor.settings.blank === "skip", (skips) => editor.set("blank", skips ? "skip" : null)),
  );
}

/** @param {Editor} editor */
function priorityFields(editor) {
  const weights = editor.settings.priorities ?? {};
  const weight = (/** @type {string} */ word) => {
    const onChange = (/** @type {string} */ value) => editor.change((own) => put((own.priorities ??= {}), word, value));
    return field(word, input(weights[word] ?? "", onChange, { type: "number", min: 0, step: "any" }));
  };
  const words = [...new Set([...Object.keys(weights), ...editor.valuesOf("priority")])];
  return words.length > 0 && h("div", {}, h("h3", {}, "What an hour of lateness counts, by priority"), h("div", { class: "fields" }, words.map(weight)));
}

/** @param {Settings} settings @param {Column} column @param {string} choice @param {Column[]} all */
function giveRole(settings, column, choice, all) {
  const columns = (settings.columns ??= {});
  for (const { key, of, header } of column.roles) {
    const [map, name] = of === null ? [columns, key] : [columns[key] ?? {}, of];
    const others = listOf(map[name]).filter((own) => own !== header);
    put(map, name, others.length === 1 ? others[0] : others);
    if (of !== null) put(columns, key, map);
    // A stage has no meaning without its times, unless its machines have columns of their own.
    const isStillTimed = all.some((other) => other !== column && other.roles.some((role) => role.key === key && role.of === of));
    if (key === "times" && of !== null && !isStillTimed) removeStage(settings, of);
    if (key === "priority") delete settings.priorities;
  }
  const station = choice === NEW_STAGE ? column.header.replace(/\s*[([].*/, "") || column.header : /^times: (.*)/s.exec(choice)?.[1];
  if (choice === NEW_STAGE && station) addStage(settings, station);
  if (station) columns.times = { ...columns.times, [station]: column.header };
  else if (choice) columns[(choice === "stage" && STAGE_KEYS.find((key) => key in columns)) || choice] = column.header;
  if (choice === "priority") put(settings, "priorities", Object.fromEntries((column.values ?? []).map((word) => [word, "1"])));
  // Due dates are given so that they are kept.
  if (choice === "due" && settings.objective === "makespan") settings.objective = ["weighted-tardiness", "makespan"];
  if (choice === "stage" && !listOf(settings.stages).length && !settings.work_centres && !settings.work_centers) becomeJobShop(settings, column);
}

/** For a plant of which nothing was recognised but that its rows are operations. @param {Settings} settings @param {Column} column */
function becomeJobShop(settings, { values }) {
  delete settings.stages;
  delete settings.factories;
  settings.problem = "job-shop";
  settings.work_centres = Object.fromEntries((values ?? []).map((name) => [name, "1"]));
}
