// Which part of a plan is in view. A *position* is a time, less what the folds before it have saved.

import { firstEndingFrom } from "./plan.js";

/** @import {Fold} from "./plan.js" */

/** Sizes are in pixels. */
export const AXIS_HEIGHT = 40;
const RIGHT_MARGIN = 12;
const DEEPEST_ZOOM = 1e5;

export class Viewport {
  /** @type {Fold[]} */
  folds = [];
  /** The positions that a fold takes. */
  foldWidth = 0;
  /** The position of the plan's end, and that at the left edge. */
  end = 1;
  first = 0;
  /** Pixels per position. */
  scale = 0;
  /** The width of the lanes' names. */
  left = 0;
  width = 0;
  height = 0;
  laneHeight = 28;
  scrolled = 0;

  /** @param {number} time */
  positionOf(time) {
    const index = firstEndingFrom(this.folds, time);
    const fold = this.folds[index];
    if (fold && fold.start < time) return fold.position + (this.foldWidth * (time - fold.start)) / (fold.end - fold.start);
    if (index === 0) return time;
    const before = this.folds[index - 1];
    return before.position + this.foldWidth + time - before.end;
  }

  /** @param {number} position */
  timeOf(position) {
    const fold = this.folds.findLast((own) => own.position <= position);
    if (!fold) return position;
    const passed = position - fold.position;
    if (passed < this.foldWidth) return fold.start + (passed / this.foldWidth) * (fold.end - fold.start);
    return fold.end + passed - this.foldWidth;
  }

  /** @param {number} time */
  x(time) {
    return this.left + (this.positionOf(time) - this.first) * this.scale;
  }

  /** @param {number} x */
  timeAt(x) {
    return this.timeOf(this.first + (x - this.left) / this.scale);
  }

  /** The top of a lane. @param {number} row */
  y(row) {
    return AXIS_HEIGHT + row * this.laneHeight - this.scrolled;
  }

  /** @param {number} y */
  rowAt(y) {
    return Math.floor((y - AXIS_HEIGHT + this.scrolled) / this.laneHeight);
  }

  /** @param {number} time */
  isFolded(time) {
    const fold = this.folds[firstEndingFrom(this.folds, time)];
    return fold !== undefined && fold.start < time && time < fold.end;
  }

  /** The pixels that times are drawn on. */
  get room() {
    return Math.max(1, this.width - this.left - RIGHT_MARGIN);
  }

  get showsAll() {
    return this.scale <= this.room / this.end;
  }

  /** What is at `x` stays there. A factor of 0 shows the whole plan. @param {number} factor @param {number} [x] */
  zoom(factor, x = (this.left + this.width) / 2) {
    const fixed = this.first + (x - this.left) / this.scale;
    this.scale *= factor;
    this.clamp();
    this.first = fixed - (x - this.left) / this.scale;
    this.clamp();
  }

  /** Keeps the view on the plan. */
  clamp() {
    const whole = this.room / this.end;
    this.scale = Math.min(Math.max(this.scale, whole), DEEPEST_ZOOM * whole);
    this.first = Math.max(0, Math.min(this.first || 0, this.end - this.room / this.scale));
  }
}
