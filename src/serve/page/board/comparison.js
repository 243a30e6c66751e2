// Two plans side by side: their charts, their figures, and the orders that gain or lose.

import { h } from "../dom.js";
import { count, sentence } from "../format.js";
import { Chart } from "../timeline/chart.js";
import { durationText, momentText } from "../timeline/words.js";
import { noteList, table } from "../widgets.js";
import { change, measuresOf } from "./figures.js";

/** @import {Note} from "../api.js" */
/** @import {Order, Plan} from "../timeline/plan.js" */
/** @import {Shown} from "./model.js" */

/**
 * @typedef {object} Promised
 * @property {string} text
 * @property {{end: number, delays: {job: string, by: number}[]}[]} earlier
 */

/** So many orders are listed. The workbook of a plan that is kept has all. */
const MOST_LISTED = 30;

/**
 * @param {Shown} before @param {Shown} after @param {{promise: Promised | null, notes: Note[]}} proposal
 * @param {string} [orderName] Of the order that the news is about.
 */
export function comparison(before, after, { promise, notes }, orderName) {
  const { plan, view } = after;
  const order = plan.orders.find(({ name }) => name === orderName);
  const end = Math.max(before.plan.data.end, plan.data.end);
  const figures = measuresOf(plan).map(({ key, label, text, amount }) => {
    const [was, is] = [before.view.figures[key], view.figures[key]];
    return [label, text(was), text(is), change(is - was, amount)];
  });
  return h(
    "div",
    { class: "comparison" },
    promise ? promiseText(plan, promise) : order && h("p", { class: "headline" }, standing(plan, order)),
    h("div", { class: "sides" }, side("Before", before, end), side("After", after, end, order)),
    h(
      "div",
      { class: "sides" },
      h("div", {}, table(["", "Before", "After", "Change"], figures, [false, true, true, true]), view.differences && h("p", { class: "muted" }, sentence(view.differences))),
      orderChanges(before.plan, plan),
    ),
    noteList(notes.filter((note) => note.isWarning), true),
  );
}

/** @param {Plan} plan @param {Order} order */
function standing(plan, { name, end, due, late }) {
  return `${name} ends ${momentText(plan, end)}${late > 0 ? `, ${durationText(plan, late)} late` : due == null ? "" : ", on time"}.`;
}

/** @param {Plan} plan @param {Promised} promise */
function promiseText(plan, { text, earlier }) {
  // The table that follows the sentences is for a terminal.
  const [headline, ...rest] = text.split("\n\n")[0].split(/\n|(?<=\.) (?=No other order)/);
  const offer = (/** @type {Promised["earlier"][0]} */ { end, delays }) =>
    h("li", {}, h("b", {}, momentText(plan, end)), ` would delay ${delays.map(({ job, by }) => `${job} by ${durationText(plan, by)}`).join(", ")}.`);
  return h(
    "div",
    {},
    h("p", { class: "headline" }, headline),
    h("p", {}, rest.join(" ")),
    earlier.length > 0 && h("details", {}, h("summary", {}, "Earlier ends, and what they would cost"), h("ul", {}, earlier.map(offer))),
  );
}

/** @param {string} title @param {Shown} shown @param {number} leastEnd @param {Order} [order] */
function side(title, { plan, view, pinned }, leastEnd, order) {
  const chart = new Chart(plan, { leastLaneHeight: 20, leastEnd });
  Object.assign(chart.scene, { now: view.now, pinned, selected: order?.tasks.at(-1) ?? null });
  return h("section", { class: "side" }, h("h3", {}, title), h("div", { class: "gantt" }, chart.element));
}

/** @param {Plan} before @param {Plan} after */
function orderChanges(before, after) {
  const wasLate = new Map(before.orders.map(({ name, late }) => [name, late]));
  const growth = (/** @type {Order} */ { name, late }) => late - (wasLate.get(name) ?? late);
  const changed = after.orders.filter((order) => growth(order) !== 0).sort((a, b) => Math.abs(growth(b)) - Math.abs(growth(a)));
  if (!changed.length) return h("p", { class: "muted" }, "No other order's lateness changes.");
  const lateness = (/** @type {number} */ late) => (late > 0 ? `${durationText(after, late)} late` : "on time");
  const row = (/** @type {Order} */ order) => [order.name, lateness(order.late - growth(order)), lateness(order.late), change(growth(order), (time) => durationText(after, time))];
  return h(
    "div",
    { class: "scroll changes", tabindex: 0, role: "region", "aria-label": "Orders whose lateness changes" },
    table(["Order", "Before", "After", "Change"], changed.slice(0, MOST_LISTED).map(row), [false, true, true, true]),
    changed.length > MOST_LISTED && h("p", { class: "muted" }, `And ${count(changed.length - MOST_LISTED)} more.`),
  );
}
