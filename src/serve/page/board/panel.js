// Beside the chart: the late orders and what the planner has added, or else the selected order with why it ends when it does.

import { get, problemOf } from "../api.js";
import { h, render } from "../dom.js";
import { count, counted } from "../format.js";
import { keyOf, operationKey } from "../timeline/plan.js";
import { durationText } from "../timeline/words.js";
import { badge, busy, button, clearToasts, field, noteList, problemBox } from "../widgets.js";
import { shortMoment } from "./figures.js";
import { momentInput, timeIn } from "./moments.js";

/** @import {Child} from "../dom.js" */
/** @import {Chart} from "../timeline/chart.js" */
/** @import {Order, Plan, Task} from "../timeline/plan.js" */
/** @import {Board, PlantEvent, Shown} from "./model.js" */

/** The list has so many late orders. The chart's search finds any. */
const MOST_LISTED = 200;
/** An explanation has so many of an order's waits, until the others are asked for. */
const WAITS_SHOWN = 2;
/** What an order's time goes to, by the server's keys. */
const KINDS = { work: "Work", changeovers: "Changeovers", required_waits: "Required waits", closed: "Closed", waiting: "Waiting" };

export class Panel {
  element = h("aside", { class: "panel", "aria-label": "Details" });
  /** The answer for one order of one plan. @type {{question: string, answer: () => Child} | null} */
  #why = null;

  /** @param {Board} board @param {Chart} chart */
  constructor(board, chart) {
    this.board = board;
    this.chart = chart;
  }

  draw() {
    const { shown } = this.board;
    const task = this.chart.scene.selected;
    if (!shown) return;
    const hadFocus = this.element.contains(document.activeElement);
    render(this.element, h("div", { key: task?.order.name ?? "", tabindex: -1 }, task ? this.#order(shown, task) : this.#overview(shown)));
    // The button that was pressed may be gone.
    if (hadFocus && !this.element.contains(document.activeElement)) this.element.querySelector("div")?.focus();
  }

  /** @param {Shown} shown */
  #overview({ plan, view }) {
    const late = plan.orders.filter((order) => order.late > 0 && order.tasks.length).sort((a, b) => b.late - a.late);
    const entry = (/** @type {Task | undefined} */ task, /** @type {Child} */ text, /** @type {Child} */ remark) =>
      h("li", {}, button([h("b", {}, text), h("span", {}, remark)], () => this.chart.select(task ?? null), { class: "entry" }));
    const lateEntry = (/** @type {Order} */ order) => entry(order.tasks.at(-1), order.name, h("span", { class: "bad-text" }, `${durationText(plan, order.late)} late`));
    const tasksOf = (/** @type {string} */ job) => plan.orders.find((order) => order.name === job)?.tasks ?? [];
    const added = [
      ...view.addedOrders.map(({ job, like }) => entry(tasksOf(job)[0], job, `added, like ${like}`)),
      ...view.pins.map(({ job, operation }) => {
        const task = tasksOf(job).find((it) => keyOf(it) === operationKey(job, operation));
        return entry(task, job, `pinned on ${task?.lane.name}`);
      }),
      ...view.events.filter((event) => event.from !== event.to).map((event) => h("li", { class: "event" }, eventText(plan, event))),
    ];
    const hasDates = plan.orders.some((order) => order.due != null);
    const hint = view.machinesFor ? "Click an order to see why it ends when it does. Drag an operation to pin it elsewhere." : "Click an operation for its details.";
    return [
      h("p", { class: "muted" }, hint),
      noteList(this.board.state.notes),
      h("div", {}, added.length > 0 && [h("h2", {}, "Your changes"), h("ul", { class: "entries" }, added)]),
      h("h2", {}, late.length ? "Late orders" : hasDates ? h("span", { class: "good-text" }, "✓ No order is late") : "No order has a due date"),
      h("ul", { class: "entries" }, late.slice(0, MOST_LISTED).map(lateEntry)),
      late.length > MOST_LISTED && h("p", { class: "muted" }, `And ${count(late.length - MOST_LISTED)} more.`),
    ];
  }

  /** @param {Shown} shown @param {Task} task */
  #order({ plan, view, pinned }, task) {
    const { order } = task;
    const facts = [order.family, ...order.details.map((text, column) => text && `${plan.data.columns[column]}: ${text}`)].filter(Boolean);
    const standing = order.late > 0 ? badge(`${durationText(plan, order.late)} late`, "bad") : order.due != null && badge("✓ On time", "good");
    const unpin = () => this.board.unpin({ job: order.name, operation: task.operation });
    const step = (/** @type {Task} */ own) => {
      const text = [h("b", {}, own.lane.name, pinned.has(keyOf(own)) && " · pinned"), h("span", {}, shortMoment(plan, own.start))];
      return h("li", {}, button(text, () => this.chart.select(own), { class: "entry", "aria-current": keyOf(own) === keyOf(task) && "true" }));
    };
    return [
      h("div", { class: "heading" }, h("h2", {}, order.name), standing, button("×", () => this.chart.select(null), { class: "button quiet", "aria-label": "Back to the late orders" })),
      h("p", { class: "muted" }, facts.join(" · ")),
      pinned.has(keyOf(task)) && h("div", { class: "pinned" }, h("span", {}, `Pinned on ${task.lane.name}, ${shortMoment(plan, task.start)}`), button("Unpin", unpin, { disabled: this.board.isSearching })),
      h("div", {}, view.machinesFor && !this.board.isSearching && [h("h3", {}, order.late > 0 ? "Why it is late" : "Where its time goes"), this.#explanation(plan, order)]),
      h("h3", {}, "Its operations"),
      h("ul", { class: "entries" }, order.tasks.map(step)),
      view.machinesFor && task.row < plan.data.machines && (task.start < this.board.now ? h("p", { class: "muted" }, "This one has begun, and stays.") : this.#moveForm(plan, task)),
    ];
  }

  /** What dragging does, for the keyboard and for an exact time. @param {Plan} plan @param {Task} task */
  #moveForm(plan, task) {
    const { board } = this;
    const rows = new Set(board.shown?.view.machinesFor?.[task.order.index][task.operation - 1]);
    /** @param {SubmitEvent & {currentTarget: HTMLFormElement}} event */
    const onsubmit = (event) => {
      event.preventDefault();
      const values = new FormData(event.currentTarget);
      clearToasts();
      board.pin(task, Number(values.get("machine")), timeIn(plan, String(values.get("start"))));
    };
    const machines = [...rows].map((row) => h("option", { value: row }, plan.lanes[row].name));
    return h(
      "form",
      { key: keyOf(task), class: "move", onsubmit },
      field("Machine", h("select", { name: "machine", value: task.row }, machines)),
      field("Start", momentInput(plan, "start", task.start)),
      h("div", { class: "actions" }, h("button", { class: "button", disabled: board.isSearching }, "Pin it there")),
    );
  }

  /** @param {Plan} plan @param {Order} order */
  #explanation(plan, order) {
    const { orders, state } = this.board;
    const question = `${state.revision} ${order.name}`;
    if (this.#why?.question !== question) {
      const why = { question, answer: () => /** @type {Child} */ (busy("Working it out")) };
      this.#why = why;
      get("board/why", { orders, order: order.name })
        .then((found) => (why.answer = () => explained(plan, found)))
        .catch((error) => (why.answer = () => problemBox(problemOf(error))))
        .then(() => this.draw());
    }
    return this.#why.answer();
  }
}

/** @param {Plan} plan @param {{text: string, times: Record<string, number>}} why */
function explained(plan, { text, times }) {
  const parts = Object.entries(KINDS).filter(([kind]) => times[kind] > 0);
  const longest = Math.max(...Object.values(times));
  const bar = (/** @type {string[]} */ [kind, label]) =>
    h("div", {}, h("span", {}, label), h("span", {}, h("i", { "data-kind": kind, style: { width: `${(100 * times[kind]) / longest}%` } })), h("span", {}, durationText(plan, times[kind])));
  // The line that begins with "From" says what the bars show.
  const lines = text.split("\n").map((line) => line.trim()).filter((line, index) => index !== 1 || !line.startsWith("From "));
  // The waits come longest first, and the last line is about the order alone in the plant.
  const more = lines.slice(1, -1).slice(WAITS_SHOWN);
  const shown = lines.slice(1).filter((line) => !more.includes(line));
  const paragraph = (/** @type {string} */ line) => h("p", {}, line);
  return h("div", { class: "why" }, h("p", {}, lines[0]), h("div", { class: "bars" }, parts.map(bar)), shown.map(paragraph), more.length > 0 && h("details", {}, h("summary", {}, counted(more.length, "shorter wait")), more.map(paragraph)));
}

/** @param {Plan} plan @param {PlantEvent} event */
function eventText(plan, { event, machine, machines, from, to }) {
  const hours = `from ${shortMoment(plan, from)} ${to === null ? "until further notice" : `to ${shortMoment(plan, to)}`}`;
  return event === "down" ? [h("b", {}, machine), ` is down ${hours}`] : [h("b", {}, "Extra shift"), ` ${hours}`, machines?.length ? ` on ${machines.join(", ")}` : ""];
}
