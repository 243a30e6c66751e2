// The marks of the time axis: days on its upper line, and times or days on its lower.

import { WEEKDAYS, dayText, timeText } from "./words.js";

/** @import {Clock} from "./plan.js" */
/** @import {Viewport} from "./viewport.js" */
/** @typedef {{time: number, text: string}} Mark */

/** In pixels. */
const TICK_SPACING = 70;
/** These are in seconds. */
const DAY = 86400;
const WEEK = 7 * DAY;
const MONDAY_1970 = 4 * DAY;
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200, DAY, WEEK, 4 * WEEK, 52 * WEEK];

/** The least of 1, 2, 5, 10, 20 and so on that is `least` or more. @param {number} least */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The same, among the seconds that a clock's face has. @param {number} least */
export const clockStep = (least) => CLOCK_STEPS.find((step) => step >= least) ?? Math.ceil(least / WEEK) * WEEK;

/** @param {Clock} plan @param {Viewport} view @returns {{upper: Mark[], lower: Mark[]}} */
export function axisMarks({ clock, unit }, view) {
  const least = TICK_SPACING / view.scale;
  if (!clock || !unit) {
    const step = roundStep(least);
    const lower = [];
    for (let index = Math.ceil(view.timeAt(view.left) / step); view.x(index * step) < view.width; index++) {
      lower.push({ time: index * step, text: String(Number((index * step).toPrecision(12))) });
    }
    return { upper: [{ time: view.timeAt(view.left), text: unit?.name ?? "" }], lower: unfolded(lower, view, false) };
  }
  /** The moments in view at which the wall clock shows a multiple of `step` seconds. */
  const marks = (/** @type {number} */ step, /** @type {(date: Date) => string} */ words) => {
    const origin = step >= WEEK ? MONDAY_1970 : 0;
    const earliest = view.timeAt(view.left) - step / unit.seconds;
    return clock.flatMap((stretch, index) => {
      const from = index ? Math.max(stretch.from, earliest) : earliest;
      const until = Math.min(clock[index + 1]?.from ?? Infinity, view.timeAt(view.width));
      const timeOf = (/** @type {number} */ local) => stretch.from + (local - stretch.local) / unit.seconds;
      const found = [];
      let local = origin + Math.ceil((stretch.local + (from - stretch.from) * unit.seconds - origin) / step) * step;
      for (; timeOf(local) < until; local += step) found.push({ time: timeOf(local), text: words(new Date(1000 * local)) });
      return found;
    });
  };
  const step = clockStep(0.7 * least * unit.seconds);
  const lower = marks(step, step < DAY ? timeText : (date) => `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`);
  return { upper: marks(clockStep(Math.max(DAY, 1.5 * least * unit.seconds)), dayText), lower: unfolded(lower, view, step >= DAY) };
}

/**
 * Of marks that a fold brings together, the last stays. A time of day in a fold is left out, but a day begins in one.
 * @param {Mark[]} marks @param {Viewport} view @param {boolean} areDays
 */
function unfolded(marks, view, areDays) {
  const open = marks.filter(({ time }) => areDays || !view.isFolded(time));
  return open.filter(({ time }, index) => !open[index + 1] || view.x(open[index + 1].time) - view.x(time) >= 0.6 * TICK_SPACING);
}
