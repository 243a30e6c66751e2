// Changeovers between families: none, one time for any change, or a table.

import { h } from "../dom.js";
import { button, checkbox, empty, field, input, select } from "../widgets.js";
import { listOf, put } from "./editor.js";
import { stationsOf } from "./machines.js";

/** @import {Editor, Grid} from "./editor.js" */

const TABLE_FILE = "changeovers.csv";
/** What a new changeover takes until it is corrected, in the plant's unit. @type {Record<string, string>} */
const FIRST_GUESS = { seconds: "900", minutes: "15", hours: "0.25", days: "0.01" };
const KINDS = [["none", "Take no time"], ["same", "Take the same time for any change"], ["table", "Take a time for each pair of families"]];

/** @param {Editor} editor */
export function changeoverForm(editor) {
  const { setups, columns, routing, unit } = editor.settings;
  if (Array.isArray(setups)) return empty("This plant has several tables of changeovers", h("p", {}, "Edit them in a spreadsheet, and their list under “The file”."));
  if (!setups && ![columns, routing].some((keys) => keys?.family || keys?.step_family)) {
    return empty(
      "No column holds the family yet",
      h("p", {}, "A family is a group of orders, such as a colour or a material, that a machine runs one after another with no changeover."),
      h("p", {}, "Give a column the role “Family” under “Columns”."),
    );
  }
  const kind = !setups ? "none" : setups.table || setups.sheet ? "table" : "same";
  const setDefault = (/** @type {string} */ time) => editor.change((own) => put(own.setups, "default", time));
  const usual = input(setups?.default ?? "", setDefault, { type: "number", min: 0, step: "any" });
  return [
    h(
      "div",
      { class: "fields" },
      field("Changeovers", select(KINDS, kind, (chosen) => setKind(editor, chosen))),
      setups && field(`${kind === "same" ? "Time" : "For any other pair"}, in ${setups.unit ?? unit ?? "the plant's unit"}`, usual),
    ),
    setups && stationBoxes(editor),
    kind === "table" && (editor.state.changeovers ? gridOf(editor, editor.state.changeovers) : h("p", {}, `The times are in ${setups.table ?? `the sheet ${setups.sheet}`}. Edit them in a spreadsheet.`)),
  ];
}

/** @param {Editor} editor */
const guessOf = (editor) => editor.settings.setups?.default ?? FIRST_GUESS[editor.settings.unit] ?? "1";

/** @param {Editor} editor @param {string} kind */
async function setKind(editor, kind) {
  const guess = guessOf(editor);
  await editor.change((own, draft) => {
    const { machines, crew } = own.setups ?? {};
    draft.changeovers = null;
    put(own, "setups", { none: null, same: { default: guess, machines, crew }, table: { table: TABLE_FILE, machines, crew } }[kind]);
  });
  // A table that the folder has already is taken as it is.
  if (kind !== "table" || editor.state.changeovers) return;
  await editor.change((_, draft) => (draft.changeovers = withFamilies({ rows: [[""]] }, editor.valuesOf("family"), guess)));
}

/** @param {Editor} editor */
function stationBoxes(editor) {
  const stations = stationsOf(editor.settings);
  const named = listOf(editor.settings.setups.machines);
  const toggle = (/** @type {string} */ station, /** @type {boolean} */ isOn) =>
    editor.change((own) => {
      const before = listOf(own.setups.machines).length ? listOf(own.setups.machines) : stations;
      const chosen = isOn ? [...before, station] : before.filter((it) => it !== station);
      // None at all would mean every one.
      if (chosen.length) put(own.setups, "machines", stations.every((it) => chosen.includes(it)) ? null : chosen);
    });
  const box = (/** @type {string} */ station) => checkbox(station, !named.length || named.includes(station), (isOn) => toggle(station, isOn));
  return h("fieldset", {}, h("legend", {}, "They happen at"), [...new Set([...stations, ...named])].map(box));
}

/** @param {Editor} editor @param {Grid} grid */
function gridOf(editor, grid) {
  const [header, ...rows] = grid.rows;
  const change = (/** @type {(grid: Grid) => unknown} */ edit) => editor.change((_, draft) => edit((draft.changeovers ??= structuredClone(grid))));
  // The other layout is a list, with a row per changeover.
  const isMatrix = rows.every(([family]) => header.includes(family) || family === "start");
  const cell = (/** @type {string[]} */ row, /** @type {number} */ number, /** @type {number} */ column) => {
    if (isMatrix && column === 0) return h("th", { scope: "row" }, row[0]);
    const label = isMatrix ? `From ${row[0]} to ${header[column]}` : `${header[column]} in row ${number}`;
    return h("td", {}, input(row[column], (text) => change((own) => (own.rows[number][column] = text)), { "aria-label": label }));
  };
  const known = header.map((family) => family.toLowerCase());
  const missing = isMatrix ? editor.valuesOf("family").filter((family) => !known.includes(family.toLowerCase())) : [];
  return h(
    "div",
    {},
    isMatrix && h("p", { class: "muted" }, "From the family on the left to the one above. An x forbids a change."),
    h(
      "div",
      { class: `scroll grid ${isMatrix ? "matrix" : ""}` },
      h(
        "table",
        {},
        h("thead", {}, h("tr", {}, header.map((name) => h("th", { scope: "col" }, name)))),
        h("tbody", {}, rows.map((row, index) => h("tr", {}, row.map((_, column) => cell(row, index + 1, column))))),
      ),
    ),
    missing.length > 0 && h("p", {}, button(`Add ${missing.join(", ")}`, () => change((own) => withFamilies(own, missing, guessOf(editor))))),
  );
}

/** Gives a matrix a row and a column for each. @param {Grid} grid @param {string[]} families @param {string} time */
function withFamilies(grid, families, time) {
  for (const family of families) {
    grid.rows.forEach((row, index) => row.push(index ? time : family));
    grid.rows.push(grid.rows[0].map((next, column) => (column === 0 ? family : next === family ? "0" : time)));
  }
  return grid;
}
