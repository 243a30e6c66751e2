// A board's state as the server has it, and the changes that can be asked for.

import { Refused, get, post } from "../api.js";
import { operationKey, readPlan } from "../timeline/plan.js";
import { dateAt } from "../timeline/words.js";
import { attempt } from "../widgets.js";

/** @import {Note, Problem} from "../api.js" */
/** @import {Plan, PlanData, Task} from "../timeline/plan.js" */

/**
 * @typedef {{lateOrders: number, timeLate: number, changeovers: number, end: number}} Figures
 * @typedef {{job: string, operation: number}} NamedOperation
 * @typedef {{event: "down" | "extra-shift", machine?: string, machines?: string[], from: number, to: number | null}} PlantEvent
 *
 * @typedef {object} View
 * @property {PlanData} chart
 * @property {Figures} figures
 * @property {{rule: string, figures: Figures} | null} simplePlan
 * @property {string | null} differences
 * @property {number | null} startSecond Since 1970.
 * @property {number} now When it was last replanned.
 * @property {PlantEvent[]} events
 * @property {NamedOperation[]} pins
 * @property {{job: string, like: string}[]} addedOrders
 * @property {number[][][] | null} machinesFor Per order and step. Null for a shop that cannot be replanned.
 *
 * @typedef {object} State
 * @property {string} stamp
 * @property {string} plant
 * @property {string} revision
 * @property {string | null} undoable
 * @property {number | null} tunedSeconds
 * @property {number | null} plansFound
 * @property {View | null} view
 * @property {{orders: number, start: string | null} | null} unplanned
 * @property {Problem | null} problem
 * @property {Note[]} notes
 *
 * @typedef {{view: View, plan: Plan, pinned: Set<string>}} Shown
 */

const CONFLICT = 409;

/** @param {View} view @returns {Shown} */
export function shownOf(view) {
  const plan = readPlan(view.chart);
  // An assembly shop that is judged by its flow time has no makespan among its measures.
  view.figures.end ||= view.chart.end;
  // A machine that is down until further notice has no more work, and so its calendar does not say that it is closed.
  for (const { event, machine, from, to } of view.events) {
    const lane = event === "down" && to === null && plan.lanes.find(({ name }) => name === machine);
    if (lane) lane.closed = [...lane.closed.filter(({ end }) => end <= from), { start: from, end: Math.max(from, view.chart.end) }];
  }
  return { view, plan, pinned: new Set(view.pins.map(({ job, operation }) => operationKey(job, operation))) };
}

export class Board {
  /** @type {Shown | null} */
  shown = null;
  /** The figures before the last change that was made here. @type {Figures | null} */
  figuresBefore = null;
  /** A change is on its way. */
  isBusy = false;
  /** Counts the changes, so that a look that one of them has overtaken is passed over. */
  #changes = 0;
  onChange = () => {};

  /** @param {string} orders @param {State} state */
  constructor(orders, state) {
    this.orders = orders;
    this.state = state;
    this.#take(state);
  }

  /** @param {string} orders */
  static async open(orders) {
    return new Board(orders, await get("board", { orders }));
  }

  get isSearching() {
    return this.state.plansFound !== null;
  }

  /** Whether the plan can be changed just now. */
  get isEditable() {
    return !this.isBusy && !this.isSearching && Boolean(this.shown?.view.machinesFor);
  }

  /** What starts before this has begun. While the plan is running, it is the clock's next minute. */
  get now() {
    if (!this.shown) return 0;
    const { now, startSecond, chart } = this.shown.view;
    const byClock = startSecond !== null && chart.unit ? (60 * Math.ceil(Date.now() / 60000) - startSecond) / chart.unit.seconds : now;
    return byClock > now && byClock < chart.end ? byClock : now;
  }

  /** The present as the commands take it, or null if it is the plan's own. */
  get #nowText() {
    const { shown, now } = this;
    return shown && now > shown.view.now ? dateAt(shown.plan, now)?.toISOString().slice(0, 16).replace("T", " ") : null;
  }

  /** The machines that a task may be moved to. Null if it must stay. @param {Task} task */
  machinesFor(task) {
    const view = this.shown?.view;
    return (this.isEditable && view && task.start >= this.now && view.machinesFor?.[task.order.index][task.operation - 1]) || null;
  }

  /** Takes in what has changed on the server. Returns whether somebody else has replaced the plan. */
  async refresh() {
    const [changes, wasSearching, { revision, stamp }] = [this.#changes, this.isSearching, this.state];
    /** @type {State | null} */
    const state = this.isBusy ? null : await get("board", { orders: this.orders, seen: stamp });
    if (!state || changes !== this.#changes) return false;
    const isForeign = !wasSearching && state.revision !== revision;
    if (isForeign) this.figuresBefore = null;
    this.#take(state);
    this.onChange();
    return isForeign;
  }

  /** @param {"afresh" | "improve" | "mend"} basis @param {string} time Empty until it stalls. @param {string} [start] */
  search(basis, time, start) {
    return this.#change("board/search", { basis, time: time || null, start, now: this.#nowText });
  }

  stop() {
    return attempt(() => post("board/stop", null, { orders: this.orders }));
  }

  /** @param {Task} task @param {number} machine @param {number} start */
  pin({ order, operation }, machine, start) {
    return this.#change("board/pin", { change: `Move ${order.name}`, now: this.#nowText, pin: { job: order.name, operation, machine, start } });
  }

  /** @param {NamedOperation} pin */
  unpin(pin) {
    return this.#change("board/pin", { change: `Unpin ${pin.job}`, now: this.#nowText, unpinned: [pin] });
  }

  /** @param {string} revision Of the plan that it was made from. @param {string} proposal @param {string} change */
  keep(revision, proposal, change) {
    return this.#change("board/keep", { revision, proposal, change });
  }

  undo() {
    return this.#change("board/undo", {});
  }

  /** Returns whether it went well. @param {string} route @param {object} request */
  async #change(route, request) {
    if (this.isBusy) return false;
    const target = { orders: this.orders, revision: this.state.revision };
    let isOutdated = false;
    this.#changes++;
    this.isBusy = true;
    this.onChange();
    const wentWell = await attempt(async () => {
      const state = await post(route, { ...target, ...request }).catch((error) => {
        if (!(error instanceof Refused)) throw error;
        isOutdated = error.status === CONFLICT;
        // A rule against a change is no fault of the order file's.
        if (error.problem.file === this.orders && !error.problem.row) error.problem.file = null;
        throw error;
      });
      this.figuresBefore = this.shown?.view.figures ?? null;
      this.#take(state);
    });
    this.isBusy = false;
    this.onChange();
    if (isOutdated) await this.refresh();
    return wentWell;
  }

  /** @param {State} state */
  #take(state) {
    this.state = state;
    // A search that has found nothing yet leaves the last plan in view.
    if (state.view || !this.isSearching) this.shown = state.view && shownOf(state.view);
  }
}
