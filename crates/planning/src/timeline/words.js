// A plan's times in words. A date here is what the plant's wall clock shows, held as if that were UTC.

/** @import {Clock} from "./plan.js" */

export const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/** @param {number} value */
const rounded = (value) => String(Math.round(value * 100) / 100);

/** @param {Date} date */
export const dayText = (date) => `${WEEKDAYS[date.getUTCDay()]} ${date.toISOString().slice(0, 10)}`;

/** With seconds, if it has any. @param {Date} date */
export const timeText = (date) => date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);

/** Null for a plan without a clock. @param {Clock} plan @param {number} time */
export function dateAt({ clock, unit }, time) {
  if (!clock || !unit) return null;
  const stretch = clock.findLast((own) => own.from <= time) ?? clock[0];
  return new Date(1000 * Math.round(stretch.local + (time - stretch.from) * unit.seconds));
}

/** The inverse of `dateAt`. @param {Clock} plan @param {Date} date */
export function timeOfDate({ clock, unit }, date) {
  if (!clock || !unit) return NaN;
  const local = date.getTime() / 1000;
  const stretch = clock.findLast((own) => own.local <= local) ?? clock[0];
  return stretch.from + (local - stretch.local) / unit.seconds;
}

/** @param {Clock} plan @param {number} time */
export function momentText(plan, time) {
  const date = dateAt(plan, time);
  return date ? `${dayText(date)} ${timeText(date)}` : rounded(time);
}

/** @param {Clock} plan @param {number} time */
export function durationText({ unit }, time) {
  if (!unit) return rounded(time);
  const minutes = (time * unit.seconds) / 60;
  if (minutes > 0 && minutes < 1) return `${rounded(60 * minutes)} s`;
  return minutes < 120 ? `${Math.round(10 * minutes) / 10} min` : `${Math.round(minutes / 6) / 10} h`;
}
