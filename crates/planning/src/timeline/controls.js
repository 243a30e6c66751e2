// A chart with the search box, the switches and the legend around it.

import { Chart, ZOOM_STEP } from "./chart.js";
import { COLOURS } from "./plan.js";

/** @import {Options} from "./chart.js" */
/** @import {Plan} from "./plan.js" */

/** More would crowd out the chart. */
const MOST_FAMILIES = 16;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {object} properties @param {(Node | string)[]} children
 */
function made(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export class Gantt {
  #search = made("input", { type: "search", placeholder: "Find an order", ariaLabel: "Find an order" });
  #lateOnly = made("input", { type: "checkbox" });
  #found = made("span", { role: "status" });
  #legend = made("div", { className: "gantt-legend" });

  /** @param {Plan} plan @param {Options & {isByOrder?: boolean}} [options] */
  constructor(plan, options = {}) {
    const chart = new Chart(plan, options);
    const byOrder = made("input", { type: "checkbox", checked: options.isByOrder ?? false });
    const folding = made("input", { type: "checkbox", checked: true });
    const button = (/** @type {string} */ text, /** @type {() => void} */ onclick, ariaLabel = text) =>
      made("button", { type: "button", onclick, ariaLabel, title: ariaLabel }, text);
    this.chart = chart;
    this.foldLabel = made("label", {}, folding, "Fold closed time");
    this.element = made(
      "div",
      { className: "gantt" },
      made(
        "div",
        { className: "gantt-controls" },
        this.#search,
        made("label", {}, this.#lateOnly, "Late only"),
        made("label", {}, byOrder, "A row per order"),
        this.foldLabel,
        this.#found,
        button("−", () => chart.zoom(1 / ZOOM_STEP), "Zoom out"),
        button("+", () => chart.zoom(ZOOM_STEP), "Zoom in"),
        button("Whole plan", () => chart.zoom(0)),
        button("Read labels", () => chart.zoomToLabels()),
      ),
      chart.element,
      this.#legend,
    );
    const arrange = () => {
      [chart.isByOrder, chart.isFolding] = [byOrder.checked, folding.checked];
      chart.arrange();
      this.#explain();
    };
    byOrder.oninput = folding.oninput = arrange;
    this.#search.oninput = this.#lateOnly.oninput = () => {
      const found = this.#find();
      if (found?.length === 1) chart.zoomToOrder(found[0]);
    };
    arrange();
  }

  /** @param {Plan} plan */
  setPlan(plan) {
    this.chart.setPlan(plan);
    if (this.chart.scene.marked) this.#find();
    this.#explain();
  }

  /** An order's exact name finds it alone. Other text finds all that have it in their name, family or details. */
  #find() {
    const [text, isLateOnly] = [this.#search.value.trim().toLowerCase(), this.#lateOnly.checked];
    const candidates = this.chart.scene.plan.orders.filter((order) => order.tasks.length && (!isLateOnly || order.late > 0));
    const exact = candidates.filter((order) => order.name.toLowerCase() === text);
    const found = !text && !isLateOnly ? null : exact.length ? exact : candidates.filter((order) => order.text.includes(text));
    this.#found.textContent = !found ? "" : found.length === 1 ? `Found ${found[0].name}` : `${found.length} orders`;
    this.chart.mark(found);
    return found;
  }

  #explain() {
    const { scene, isByOrder } = this.chart;
    const { families, lanes, orders, folds } = scene.plan;
    const entry = (/** @type {string} */ text, /** @type {Partial<CSSStyleDeclaration>} */ style) => {
      const swatch = document.createElement("i");
      Object.assign(swatch.style, style);
      return made("span", {}, swatch, text);
    };
    const named = families.size <= MOST_FAMILIES ? [...families].sort(([a], [b]) => a.localeCompare(b)) : [];
    const entries = [
      ...named.map(([name, background]) => entry(name, { background, border: `1px solid ${COLOURS.edge}` })),
      lanes.some((lane) => lane.tasks.some((task) => task.changeover)) && entry("changeover", { background: COLOURS.changeover, height: "6px" }),
      lanes.some((lane) => lane.closed.length) && entry("closed", { background: COLOURS.closed }),
      orders.some((order) => order.late > 0) && entry("late order", { border: `1px solid ${COLOURS.grid}`, borderBottom: `4px solid ${COLOURS.late}` }),
      scene.pinned.size > 0 && entry("pinned", { border: `4px solid ${COLOURS.ink}`, width: "11px", borderRadius: "50%" }),
      isByOrder && orders.some((order) => order.due != null) && entry("due", { background: COLOURS.ink, width: "2px" }),
    ];
    this.#legend.replaceChildren(...entries.filter((it) => it !== false));
    this.foldLabel.hidden = !folds.length;
  }
}
