// A study's configurations or runs, in a table and two plots that follow each other.

import { get } from "../api.js";
import { h, render } from "../dom.js";
import { count, counted } from "../format.js";
import { attempt, button, empty, select } from "../widgets.js";
import { Dataset } from "./dataset.js";
import { MOST_LINES, Parallel } from "./parallel.js";
import { Scatter } from "./scatter.js";
import { RunTable } from "./table.js";

/** @import {Column, Tables} from "./dataset.js" */

/** A wider canvas would be of no use, and a browser might refuse it. The table has all. */
const MOST_AXES = 60;

export class Explorer {
  element = h("div", { class: "explorer" });
  #bar = h("div", { class: "explorer-bar" });
  /** @type {"configurations" | "runs"} */
  #level = "configurations";
  /** @type {Tables | null} */
  #tables = null;
  /** Each is made when it is first shown. @type {Map<string, Dataset>} */
  #datasets = new Map();
  /** How the study stands, and how it stood when its runs were read. */
  #standing = "";
  #standingRead = "";

  /** @param {string} study */
  constructor(study) {
    this.study = study;
  }

  /** Rows that moved by themselves could not be explored, so newer ones wait for a click. @param {number} runs @param {string} status */
  hearOf(runs, status) {
    this.#standing = `${runs} ${status}`;
    this.#drawBar();
  }

  async load() {
    const [older, standing] = [this.#datasets.get(this.#level), this.#standing];
    this.#tables = await get("study/runs", { study: this.study });
    this.#standingRead = standing;
    this.#datasets.clear();
    this.#build(older);
  }

  /** @param {Dataset} [older] Whose filters go on. */
  #build(older) {
    const tables = this.#tables;
    if (!tables) return;
    const isOfRuns = this.#level === "runs";
    const data = this.#datasets.get(this.#level) ?? (isOfRuns ? Dataset.ofRuns(tables) : Dataset.ofConfigurations(tables));
    this.#datasets.set(this.#level, data);
    this.#drawBar();
    if (!data.size) return this.element.replaceChildren(this.#bar, empty("No run has ended yet"));
    const named = (/** @type {string[]} */ names) => names.flatMap((name) => data.column(name) ?? []);
    const parameters = data.columns.filter((column) => column.isParameter).slice(0, MOST_AXES);
    const hasFront = tables.objectives.length > 1;
    const results = named(hasFront ? tables.objectives : [isOfRuns ? "RPD" : "ARPD"]);
    const [across, up] = hasFront ? results : [parameters[0] ?? data.columns[0], results[0]];
    const table = new RunTable(data);
    const parallel = new Parallel(data, [...results, ...(parameters.length ? parameters : [data.columns[0]])]);
    const scatter = new Scatter(data, across, up, () => table.reveal());
    const menu = (/** @type {"across" | "up"} */ side) => {
      const choose = (/** @type {string} */ index) => {
        scatter[side] = data.columns[Number(index)];
        scatter.canvas.repaint();
      };
      const options = data.columns.map((/** @type {Column} */ column, index) => [String(index), column.name]);
      return select(options, String(data.columns.indexOf(scatter[side])), choose, { "aria-label": side === "up" ? "The upright axis" : "The level axis" });
    };
    data.onChange = () => {
      this.#drawBar();
      table.draw();
      parallel.canvas.repaint();
      scatter.canvas.repaint();
    };
    const caption = h("div", { class: "scatter-axes" }, data.front.length > 0 && h("b", {}, "◆ Front"), menu("up"), "by", menu("across"));
    this.element.replaceChildren(
      this.#bar,
      h("div", { class: "plots" }, h("div", { class: "card parallel" }, parallel.canvas.element), h("div", { class: "card scatter" }, caption, scatter.canvas.element)),
      table.element,
    );
    if (older) data.resemble(older);
    data.onChange();
  }

  #drawBar() {
    const data = this.#datasets.get(this.#level);
    if (!data) return;
    const levelButton = (/** @type {string} */ text, /** @type {"configurations" | "runs"} */ level) => {
      const turn = () => {
        this.#level = level;
        this.#build();
        /** @type {HTMLElement | null} */ (this.#bar.querySelector("[aria-current]"))?.focus();
      };
      return button(text, turn, { class: null, "aria-current": level === this.#level && "true" });
    };
    const clear = () => {
      for (const column of data.columns) column.filter = "";
      data.applyFilters();
    };
    const all = counted(data.size, this.#level.slice(0, -1));
    const sampled = data.rows.length > MOST_LINES ? ` ${count(MOST_LINES)} lines are drawn.` : "";
    render(
      this.#bar,
      h("div", { class: "segments", role: "group", "aria-label": "A row per" }, levelButton("Configurations", "configurations"), levelButton("Runs", "runs")),
      h("b", { role: "status" }, data.rows.length < data.size ? `${count(data.rows.length)} of ${all}` : all),
      h("span", { class: "muted" }, `Filter like 1..5 or <3, or drag along an axis.${sampled}`),
      this.#standing !== this.#standingRead && button("Load the newer runs", () => attempt(() => this.load())),
      button("Clear the filters", clear, { disabled: data.columns.every((column) => !column.filter) }),
    );
  }
}
