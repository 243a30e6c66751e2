// A plant file that is being edited. The server applies each edit to its text, and says what the result makes of the orders.

import { get, post } from "../api.js";
import { attempt } from "../widgets.js";

/** @import {Note, Problem} from "../api.js" */

/**
 * The plant file's keys, as docs/plant.md describes them. Every scalar is the text that stands for it.
 * @typedef {Record<string, any>} Settings
 *
 * @typedef {{rows: string[][], semicolons?: boolean, revision?: string | null}} Grid
 * @typedef {{orders: string, revision: string, text: string, changeovers: Grid | null}} Draft
 * @typedef {{key: string, of: string | null, header: string}} Role
 * @typedef {{header: string, roles: Role[], values: string[] | null}} Column
 * @typedef {{sheet: string | null, sheets: string[], rowCount: number, columns: Column[], rows: {number: number, cells: string[]}[]}} Preview
 *
 * @typedef {object} Setup
 * @property {Draft} draft
 * @property {string} plantFile
 * @property {boolean} isNew
 * @property {boolean} isSaved
 * @property {Settings | null} settings Null if the text is no YAML.
 * @property {{line: number, setting: string, text: string}[]} questions
 * @property {Preview | null} preview
 * @property {Grid | null} changeovers
 * @property {{orders: number, machines: number | null, example: string | null} | null} reading
 * @property {Problem | null} problem
 * @property {Note[]} notes
 */

export class Editor {
  /** Edits are made one after the other, each on the result of the last. @type {Promise<unknown>} */
  #queue = Promise.resolve();
  /** How many are under way. */
  pending = 0;
  onChange = () => {};

  /** @param {Setup} state */
  constructor(state) {
    this.state = state;
  }

  /** Goes on with the edits that this tab had not saved. @param {string} orders */
  static async open(orders) {
    /** @type {Setup} */
    const saved = await get("setup", { orders });
    const draft = JSON.parse(sessionStorage.getItem(`draft ${orders}`) ?? "null");
    return new Editor(draft ? await post("setup/edit", { draft }) : saved);
  }

  get settings() {
    return this.state.settings ?? {};
  }

  /** The values of the column that has a role, if they are few. @param {string} key */
  valuesOf(key) {
    return this.state.preview?.columns.find(({ roles }) => roles.some((role) => role.key === key))?.values ?? [];
  }

  /** `edit` changes a copy of the settings, and of the draft. @param {(settings: Settings, draft: Draft) => unknown} edit */
  change(edit) {
    return this.#enqueue(() => {
      const [before, after, draft] = [this.settings, structuredClone(this.settings), structuredClone(this.state.draft)];
      edit(after, draft);
      const changed = Object.keys({ ...before, ...after }).filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]));
      return post("setup/edit", { draft, settings: Object.fromEntries(changed.map((key) => [key, after[key] ?? null])) });
    });
  }

  /** An empty value removes the key. @param {string} key @param {unknown} value */
  set(key, value) {
    return this.change((settings) => put(settings, key, value));
  }

  /** @param {string} question */
  confirm(question) {
    const line = () => this.state.questions.find(({ text }) => text === question)?.line;
    return this.#enqueue(() => post("setup/edit", { draft: this.state.draft, confirmedLine: line() }));
  }

  save() {
    return this.#enqueue(() => post("setup/save", this.state.draft));
  }

  discard() {
    return this.#enqueue(() => get("setup", { orders: this.state.draft.orders }));
  }

  /** Returns whether it went well. @param {() => Promise<Setup>} request */
  #enqueue(request) {
    const run = async () => {
      const wentWell = await attempt(async () => (this.state = await request()));
      const { draft, isSaved } = this.state;
      if (isSaved) sessionStorage.removeItem(`draft ${draft.orders}`);
      else sessionStorage.setItem(`draft ${draft.orders}`, JSON.stringify(draft));
      // A form that is drawn between two edits would show the second one undone.
      if (--this.pending === 0) this.onChange();
      return wentWell;
    };
    this.pending++;
    const done = this.#queue.then(run);
    this.#queue = done;
    return done;
  }
}

/** The plant file takes one name in place of a list. @param {any} value @returns {any[]} */
export const listOf = (value) => (value == null || value === "" ? [] : Array.isArray(value) ? value : [value]);

/** @param {string} text Names with commas between. */
export const namesIn = (text) => text.split(",").map((name) => name.trim()).filter(Boolean);

/** An empty value removes the key. @param {Settings} map @param {string} key @param {unknown} value */
export function put(map, key, value) {
  const isEmpty = value == null || value === "" || (typeof value === "object" && Object.keys(value).length === 0);
  if (isEmpty) delete map[key];
  else map[key] = value;
}
