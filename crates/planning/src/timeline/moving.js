// An operation on its way to another time or machine, while it is dragged.

import { clockStep, roundStep } from "./axis.js";
import { dateAt, timeOfDate } from "./words.js";

/** @import {Plan, Task} from "./plan.js" */
/** @import {Viewport} from "./viewport.js" */

/** A start snaps to round times that are at least so many pixels apart. */
const SNAP_PIXELS = 3;

export class Move {
  /**
   * @param {Task} task
   * @param {number[]} machines The rows of those that can do it.
   * @param {number} grip The pixels between the bar's left edge and the pointer.
   */
  constructor(task, machines, grip) {
    this.task = task;
    this.machines = machines;
    this.grip = grip;
    this.row = task.row;
    this.start = task.start;
  }

  /** @param {Plan} plan @param {Viewport} view @param {number} now @param {number} x @param {number} y */
  follow(plan, view, now, x, y) {
    this.row = Math.max(0, Math.min(view.rowAt(y), plan.data.machines - 1));
    // A hand that only means another machine still wavers a little.
    const isSameTime = Math.abs(x - this.grip - view.x(this.task.start)) < SNAP_PIXELS;
    this.start = isSameTime ? this.task.start : Math.max(now, snapped(plan, view.timeAt(x - this.grip), SNAP_PIXELS / view.scale));
  }

  get isChange() {
    return this.row !== this.task.row || this.start !== this.task.start;
  }
}

/** @param {Plan} plan @param {number} time @param {number} leastStep */
function snapped(plan, time, leastStep) {
  const date = dateAt(plan, time);
  if (!date || !plan.unit) return Math.round(time / roundStep(leastStep)) * roundStep(leastStep);
  const milliseconds = 1000 * clockStep(Math.max(60, leastStep * plan.unit.seconds));
  return timeOfDate(plan, new Date(Math.round(date.getTime() / milliseconds) * milliseconds));
}
