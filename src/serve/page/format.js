// Numbers, spans and names in words.

/** @param {number} value */
export const count = (value) => value.toLocaleString("en");

/** @param {number} value @param {string} noun */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Four significant digits, as in the report. @param {number | null | undefined} value */
export function figure(value) {
  if (value == null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e15) return String(value);
  if (size < 1e-4 || size >= 1e9) return value.toExponential(3);
  return String(Number(size >= 1000 ? value.toFixed(1) : value.toPrecision(4)));
}

/** @param {number} seconds */
export function span(seconds) {
  if (seconds < 1) return `${Math.round(1000 * seconds)} ms`;
  if (seconds < 90) return `${Number(seconds.toFixed(seconds < 10 ? 1 : 0))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${Number((seconds / 3600).toFixed(1))} h`;
}

/** @param {string} day Like 2027-03-25. */
export function dayName(day) {
  return new Date(day).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" }).replace(",", "");
}

/** The last part of a path. @param {string} path */
export const fileName = (path) => path.slice(path.lastIndexOf("/") + 1);

/** The server's messages are written to follow a colon. @param {string} text */
export const sentence = (text) => text.replace(/^[a-z](?=[a-z']*(?:[ ,:;]|$))/, (first) => first.toUpperCase()).replace(/[^.?!]$/, "$&.");
