// A table that sorts and filters. Only the rows in view exist, so it takes any number.

import { h, render } from "../dom.js";

/** @import {Column, Dataset} from "./dataset.js" */

/** In pixels, as studies.css has them. */
const ROW_HEIGHT = 27;
const HEAD_HEIGHT = 64;
/** Browsers lay out nothing much taller. A longer table scrolls by several rows a step. */
const TALLEST = 8e6;

export class RunTable {
  #table = h("table", { role: "grid", "aria-readonly": "true" });
  #spacer = h("div");
  element = h("div", { class: "run-table", tabindex: 0, role: "region", "aria-label": "The table. Arrow keys choose a row." }, this.#table, this.#spacer);

  /** @param {Dataset} data */
  constructor(data) {
    this.data = data;
    this.element.addEventListener("scroll", () => this.draw());
    this.element.addEventListener("keydown", (event) => this.#pressKey(event));
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  get #rowsInView() {
    return Math.max(1, Math.floor((this.element.clientHeight - HEAD_HEIGHT) / ROW_HEIGHT));
  }

  /** The pixels of scrolling that pass one row. */
  get #step() {
    return Math.min(ROW_HEIGHT, TALLEST / this.data.rows.length);
  }

  /** Scrolls to the chosen row. */
  reveal() {
    const { rows, chosen } = this.data;
    const place = chosen === null ? -1 : rows.indexOf(chosen);
    if (place >= 0) this.element.scrollTop = Math.min(place * this.#step, Math.max(this.element.scrollTop, (place + 1 - this.#rowsInView) * this.#step));
  }

  draw() {
    const { data, element } = this;
    const first = Math.max(0, Math.min(Math.round(element.scrollTop / this.#step), data.rows.length - this.#rowsInView));
    const cells = (/** @type {number} */ row) => data.columns.map((column) => h("td", { class: !column.levels.length && "number" }, column.text(row)));
    const line = (/** @type {number} */ row) => h("tr", { "aria-selected": String(row === data.chosen), onclick: () => data.choose(row === data.chosen ? null : row) }, cells(row));
    const lines = [...data.rows.subarray(first, first + this.#rowsInView)].map(line);
    this.#table.ariaRowCount = String(data.rows.length + 1);
    render(this.#table, h("thead", {}, h("tr", {}, data.columns.map((column) => this.#header(column)))), h("tbody", {}, lines));
    const hidden = data.rows.length - lines.length;
    this.#spacer.style.height = hidden ? `${hidden * this.#step + element.clientHeight - this.#table.offsetHeight}px` : "0";
  }

  /** @param {Column} column */
  #header(column) {
    const { data } = this;
    const direction = data.order?.column === column ? data.order.direction : 0;
    /** @param {{currentTarget: HTMLInputElement}} event */
    const oninput = ({ currentTarget }) => {
      column.filter = currentTarget.value;
      data.applyFilters();
    };
    const isWrong = column.filter.trim() !== "" && !column.test;
    const width = Math.min(260, 36 + 7.5 * Math.max(9, column.name.length, column.levels[0]?.length ?? 0));
    return h(
      "th",
      { scope: "col", class: !column.levels.length && "number", style: { width: `${width}px` }, "aria-sort": direction !== 0 && (direction > 0 ? "ascending" : "descending") },
      h("button", { type: "button", onclick: () => data.sortBy(column, direction > 0 ? -1 : 1) }, column.name, direction !== 0 && (direction > 0 ? " ▲" : " ▼")),
      h("input", { value: column.filter, oninput, placeholder: "filter", "aria-label": `Filter ${column.name}`, "aria-invalid": isWrong && "true" }),
    );
  }

  /** @param {KeyboardEvent} event */
  #pressKey(event) {
    const { data } = this;
    const down = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    if (!down || event.target !== this.element || !data.rows.length) return;
    event.preventDefault();
    const place = data.chosen === null ? -1 : data.rows.indexOf(data.chosen);
    data.choose(data.rows[Math.max(0, Math.min(place + down, data.rows.length - 1))]);
    this.reveal();
  }
}
