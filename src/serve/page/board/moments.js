// Fields for a moment: a date and time by the plant's clock, or a number in a plant without one.

import { h } from "../dom.js";
import { dateAt, timeOfDate } from "../timeline/words.js";

/** @import {Attributes} from "../dom.js" */
/** @import {Plan} from "../timeline/plan.js" */

/** @param {Plan} plan @param {string} name @param {number | null} time @param {Attributes} [attributes] */
export function momentInput(plan, name, time, attributes = {}) {
  if (!plan.clock) return h("input", { type: "number", name, min: 0, step: "any", required: true, value: time, ...attributes });
  // The field has no seconds, and a present that was rounded down would lie in the past.
  const date = time === null ? null : new Date(Math.ceil(Number(dateAt(plan, time)) / 60000) * 60000);
  return h("input", { type: "datetime-local", name, required: true, value: date?.toISOString().slice(0, 16), ...attributes });
}

/** In the plant's unit. @param {Plan} plan @param {string} value Of such a field. */
export const timeIn = (plan, value) => (plan.clock ? timeOfDate(plan, new Date(`${value}Z`)) : Number(value));

/** As the commands take it. @param {string} value Of such a field. */
export const written = (value) => value.replace("T", " ");
