// An axis of a plot: where a value lies along it, and its marks.

import { figure } from "../format.js";
import { roundStep } from "../timeline/axis.js";

/** More levels than these are marked only in part. */
const MOST_LEVELS = 8;

export class Scale {
  /** @param {number} low @param {number} high @param {{log?: boolean, levels?: string[]}} [kind] */
  constructor(low, high, { log = false, levels = [] } = {}) {
    if (levels.length) [low, high] = [0, levels.length - 1];
    else if (!(low <= high)) [low, high] = [0, 1];
    this.log = log && low > 0;
    this.levels = levels;
    this.low = low;
    this.high = high;
  }

  /** From 0 at its lowest value to 1 at its highest. @param {number} value */
  share(value) {
    if (this.low === this.high) return value === this.low ? 0.5 : NaN;
    return this.log ? Math.log(value / this.low) / Math.log(this.high / this.low) : (value - this.low) / (this.high - this.low);
  }

  /** The inverse of `share`. @param {number} share */
  value(share) {
    return this.log ? this.low * (this.high / this.low) ** share : this.low + share * (this.high - this.low);
  }

  /** @param {number} about How many. @returns {{value: number, text: string}[]} */
  marks(about) {
    const { low, high, levels } = this;
    if (levels.length) {
      const step = Math.ceil(levels.length / MOST_LEVELS);
      return levels.map((text, value) => ({ value, text })).filter(({ value }) => value % step === 0);
    }
    let values = [low, high];
    if (this.log) values = [low, this.value(0.5), high];
    else if (low < high) {
      const step = roundStep((high - low) / about);
      const first = Math.ceil(low / step);
      values = Array.from({ length: Math.min(2 * about, Math.floor(high / step) - first + 1) }, (_, index) => (first + index) * step);
    }
    return values.map((value) => ({ value, text: figure(this.log ? Number(value.toPrecision(2)) : Number(value.toPrecision(12))) }));
  }
}
