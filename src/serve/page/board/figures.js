// The few figures by which a planner judges a plan, and how they have changed.

import { h } from "../dom.js";
import { count } from "../format.js";
import { WEEKDAYS, dateAt, durationText, momentText, timeText } from "../timeline/words.js";
import { tile } from "../widgets.js";

/** @import {Plan} from "../timeline/plan.js" */
/** @import {Figures, Shown} from "./model.js" */

/** @typedef {{key: keyof Figures, label: string, text: (value: number) => string, amount: (value: number) => string}} Measure */

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** Like `Fri 26 Mar, 14:30`, for where there is little room. @param {Plan} plan @param {number} time */
export function shortMoment(plan, time) {
  const date = dateAt(plan, time);
  return date ? `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}, ${timeText(date).slice(0, 5)}` : momentText(plan, time);
}

/** Those that mean something in this plant. `amount` words a difference. @param {Plan} plan @returns {Measure[]} */
export function measuresOf(plan) {
  const duration = (/** @type {number} */ time) => durationText(plan, time);
  /** @type {Measure[]} */
  const measures = [];
  if (plan.orders.some((order) => order.due != null)) {
    measures.push({ key: "lateOrders", label: "Late orders", text: count, amount: count });
    measures.push({ key: "timeLate", label: "Late in all", text: duration, amount: duration });
  }
  if (plan.families.size) measures.push({ key: "changeovers", label: "Changeovers", text: duration, amount: duration });
  measures.push({ key: "end", label: "All done", text: (time) => (plan.clock ? shortMoment(plan, time) : duration(time)), amount: duration });
  return measures;
}

/** Less is better in all of them. @param {number} difference @param {(value: number) => string} amount */
export function change(difference, amount) {
  if (Math.abs(difference) < 1e-9) return h("span", { class: "muted" }, "no change");
  return h("span", { class: difference > 0 ? "bad-text" : "good-text" }, `${difference > 0 ? "▲ +" : "▼ −"}${amount(Math.abs(difference))}`);
}

/** @param {Shown} shown @param {Figures | null} before */
export function figureTiles({ view, plan }, before) {
  const tiles = measuresOf(plan).map(({ key, label, text, amount }) => {
    const simple = view.simplePlan && `${view.simplePlan.rule}: ${text(view.simplePlan.figures[key])}`;
    const value = [text(view.figures[key]), key === "lateOrders" && h("span", {}, ` of ${count(plan.orders.length)}`)];
    return tile(label, value, before ? change(view.figures[key] - before[key], amount) : simple);
  });
  return h("div", { class: "tiles" }, tiles);
}
