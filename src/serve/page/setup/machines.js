// The machines of each stage or work centre: so many, or these by name.

import { h } from "../dom.js";
import { button, empty, input, table } from "../widgets.js";
import { listOf, namesIn, put } from "./editor.js";

/** @import {Editor, Settings} from "./editor.js" */
/** @typedef {string | string[]} Machines */

/** The plant file allows no more. */
const MOST_MACHINES = 1000;

/** @param {Settings} owner The plant, or one of its factories. */
const centresKey = (owner) => ("work_centers" in owner ? "work_centers" : "work_centres");

/** A plain list has one machine for each. @param {Settings} owner @returns {Record<string, Machines>} */
function centresOf(owner) {
  const centres = owner[centresKey(owner)] ?? {};
  return Array.isArray(centres) ? Object.fromEntries(centres.map((name) => [name, "1"])) : centres;
}

/** Those that list their machines. @param {Settings} settings @returns {Settings[]} */
const factoriesOf = (settings) => listOf(settings.factories).filter((factory) => Array.isArray(factory.machines));

/** The names of the stages or work centres, for other forms to offer. @param {Settings} settings @returns {string[]} */
export function stationsOf(settings) {
  const owners = [settings, ...listOf(settings.factories).filter((it) => typeof it === "object")];
  return [...new Set([...listOf(settings.stages), ...owners.flatMap((owner) => Object.keys(centresOf(owner)))])];
}

/** @param {Settings} settings @param {string} name */
export function addStage(settings, name) {
  if (listOf(settings.stages).includes(name)) return;
  settings.stages = [...listOf(settings.stages), name];
  for (const factory of factoriesOf(settings)) factory.machines.push("1");
}

/** @param {Settings} settings @param {string} name */
export function removeStage(settings, name) {
  const index = listOf(settings.stages).indexOf(name);
  if (index < 0) return;
  for (const list of [settings.stages, ...factoriesOf(settings).map((factory) => factory.machines)]) list.splice(index, 1);
}

/** @param {Editor} editor */
export function machineForm(editor) {
  const { settings } = editor;
  const factories = listOf(settings.factories);
  const titled = (/** @type {Settings} */ factory, /** @type {Node} */ form) => h("div", {}, factories.length > 1 && h("h3", {}, factory.name), form);
  const hint = h("p", { class: "muted" }, "No export says how many machines there are. Give their number, or their names as the shop floor knows them.");
  if (settings.problem === "hybrid-flow-shop" && factoriesOf(settings).length === factories.length) {
    return [hint, factories.map((factory, index) => titled(factory, stageTable(editor, index)))];
  }
  if (settings.problem === "job-shop" && factories.every((factory) => typeof factory === "object" && !factory.machines)) {
    if (!factories.length) return [hint, centreTable(editor, (own) => own)];
    return [hint, factories.map((factory, index) => titled(factory, centreTable(editor, (own) => own.factories[index])))];
  }
  return empty("These machines have no form", h("p", {}, "Edit them under “The file”."));
}

/** @param {Editor} editor @param {number} factory */
function stageTable(editor, factory) {
  const stages = listOf(editor.settings.stages);
  const swapWithNext = (/** @type {number} */ index) =>
    editor.change((own) => {
      for (const list of [own.stages, ...factoriesOf(own).map((it) => it.machines)]) list.splice(index, 2, list[index + 1], list[index]);
    });
  const row = (/** @type {string} */ stage, /** @type {number} */ index) => [
    h("b", {}, `${index + 1}. ${stage}`),
    ...machineCells(stage, editor.settings.factories[factory].machines[index], (machines) => editor.change((own) => (own.factories[factory].machines[index] = machines))),
    [
      button("↑", () => swapWithNext(index - 1), { class: "button quiet", "aria-label": `${stage} comes earlier`, disabled: index === 0 }),
      button("↓", () => swapWithNext(index), { class: "button quiet", "aria-label": `${stage} comes later`, disabled: index === stages.length - 1 }),
    ],
  ];
  return h("div", { class: "form-table" }, table(["Stage", "Machines", "Their names, with commas between", "Order"], stages.map(row)));
}

/** @param {Editor} editor @param {(settings: Settings) => Settings} ownerIn */
function centreTable(editor, ownerIn) {
  const set = (/** @type {string} */ centre, /** @type {Machines | null} */ machines) =>
    editor.change((own) => {
      const centres = centresOf(ownerIn(own));
      put(centres, centre, machines);
      ownerIn(own)[centresKey(ownerIn(own))] = centres;
    });
  const centres = centresOf(ownerIn(editor.settings));
  const rows = Object.entries(centres).map(([centre, machines]) => [
    h("b", {}, centre),
    ...machineCells(centre, machines, (value) => set(centre, value)),
    button("Remove", () => set(centre, null), { class: "button quiet", "aria-label": `Remove ${centre}` }),
  ]);
  const add = (/** @type {string} */ centre) => centre && !(centre in centres) && set(centre, "1");
  return h(
    "div",
    { class: "form-table" },
    table(["Work centre", "Machines", "Their names, with commas between", ""], rows),
    h("p", {}, input("", add, { key: rows.length, placeholder: "Add a work centre", "aria-label": "Add a work centre" })),
  );
}

/** @param {string} station @param {Machines | undefined} machines @param {(machines: Machines) => unknown} set */
function machineCells(station, machines, set) {
  const isNumber = typeof machines === "string" && /^\d+$/.test(machines);
  const names = isNumber ? [] : listOf(machines);
  const number = isNumber ? machines : String(names.length);
  const resize = (/** @type {string} */ text) => {
    const length = Math.max(1, Math.min(Math.round(Number(text)), MOST_MACHINES));
    set(names.length ? Array.from({ length }, (_, index) => names[index] ?? `${station} ${index + 1}`) : String(length));
  };
  return [
    input(number, resize, { type: "number", min: 1, max: MOST_MACHINES, "aria-label": `Machines at ${station}` }),
    input(names.join(", "), (text) => set(namesIn(text).length ? namesIn(text) : number), {
      class: "long",
      placeholder: number === "1" ? station : `${station} 1, ${station} 2, …`,
      "aria-label": `Names of the machines at ${station}`,
    }),
  ];
}
