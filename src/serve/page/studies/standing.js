// Where a study stands, in the parts that several screens show.

import { h } from "../dom.js";
import { count, counted, figure, span } from "../format.js";
import { badge, marked, table, tile } from "../widgets.js";

/**
 * @typedef {{kind: "headline" | "text" | "warning" | "code", text: string}} TextBlock
 * @typedef {{kind: "table", caption: string, header: string[], numeric: boolean[], rows: string[][]}} TableBlock
 * @typedef {{configuration: string, instance: string | null, cause: string, command: string, stdout: string, stderr: string}} Failure
 * @typedef {string | number | boolean | null} Value
 *
 * @typedef {object} Summary
 * @property {"running" | "stopped" | "finished"} status
 * @property {string} name
 * @property {string | null} target
 * @property {string} strategy
 * @property {"training" | "testing"} phase
 * @property {number | null} progress
 * @property {number} runs
 * @property {number | null} maxRuns
 * @property {string | null} runBudget
 * @property {number} seconds
 * @property {number | null} maxSeconds
 * @property {number[]} instances For training, and for the test.
 * @property {number} configurations
 * @property {number | null} survivors
 * @property {number} workers
 * @property {number | null} busy
 * @property {{name: string, runs: number, arpd: number | null, failures: number}[]} leaders
 * @property {{name: string, best: Value, default: Value}[]} parameters
 * @property {number[][]} leadCurve
 * @property {number[][]} survivorCurve
 * @property {number} failedRuns
 * @property {Failure[]} failures
 * @property {(TextBlock | TableBlock)[]} blocks
 * @property {boolean} recommendsWinner
 * @property {{result: string, gain: number | null, unit: "percent" | "cost"} | null} verdict
 * @property {string[]} files
 */

/** In milliseconds, between two looks at a study. */
export const pauseFor = (/** @type {Summary[]} */ summaries) => (summaries.some(({ status }) => status === "running") ? 1000 : 5000);

/** @param {Value} value */
export const valueText = (value) => (value === null ? "–" : typeof value === "number" ? figure(value) : String(value));

/** @param {Summary} summary */
export function statusBadge({ status, phase }) {
  if (status === "running") return badge(phase === "testing" ? "● Testing" : "● Running", "active");
  return status === "finished" ? badge("✓ Finished", "good") : badge("■ Stopped", "plain");
}

/** @param {Summary} summary */
export function verdictText({ verdict }) {
  if (!verdict) return "–";
  const { result, gain, unit } = verdict;
  const amount = gain !== null && (result === "better" || result === "worse") ? ` by ${figure(Number(Math.abs(gain).toPrecision(3)))}${unit === "percent" ? "%" : ""}` : "";
  return result[0].toUpperCase() + result.slice(1) + amount;
}

/** @param {Summary} summary */
export function progress(summary) {
  const { status, runs, maxRuns, seconds, maxSeconds, workers, busy, survivors, configurations, failedRuns, phase } = summary;
  const activity = phase === "testing" ? "Testing the winner against the default" : "Training";
  const share = summary.progress === null || phase === "testing" ? "" : `, ${Math.floor(100 * summary.progress)}% of the budget spent`;
  return h(
    "div",
    {},
    status === "running" && h("label", { class: "progress" }, activity, share, h("progress", { key: phase, value: phase === "testing" ? null : summary.progress })),
    h(
      "div",
      { class: "tiles spread" },
      tile("Runs", count(runs), maxRuns !== null && `of at most ${count(maxRuns)}`),
      tile("Time", span(seconds), maxSeconds !== null && `of at most ${span(maxSeconds)}`),
      tile("Configurations", count(configurations), survivors !== null && `${count(survivors)} ${status === "finished" ? "left at the end" : "still in the race"}`),
      tile("Busy workers", busy === null ? "–" : (busy * workers).toFixed(1), busy !== null && `of ${workers}, on average`),
      tile("Failed runs", h("span", { class: failedRuns > 0 ? "bad-text plain" : "plain" }, count(failedRuns))),
    ),
  );
}

/** The verdict, in the report's own words. @param {Pick<Summary, "blocks">} summary */
export function findings({ blocks }) {
  const block = (/** @type {TextBlock | TableBlock} */ it) => {
    if (it.kind === "table") return h("div", {}, h("p", { class: "muted" }, it.caption), h("div", { class: "scroll fitted" }, table(it.header, it.rows, it.numeric)));
    if (it.kind === "warning") return h("div", { class: "notice warning" }, h("p", {}, marked(it.text)));
    return it.kind === "code" ? h("pre", {}, it.text) : h("p", { class: it.kind }, marked(it.text));
  };
  return h("div", { class: "findings" }, blocks.map(block));
}

/** @param {Summary} summary */
export function failureList({ failures, failedRuns, instances }) {
  const output = (/** @type {string} */ label, /** @type {string} */ text) => text && [h("h3", {}, label), h("pre", {}, text)];
  const item = (/** @type {Failure} */ it) =>
    h(
      "details",
      { class: "failure" },
      h("summary", {}, h("b", {}, it.configuration), instances[0] + instances[1] > 1 && it.instance && ` on ${it.instance}`, `: ${it.cause}`),
      [output("Command", it.command), output("Standard output", it.stdout), output("Standard error", it.stderr)],
    );
  return [failures.map(item), failedRuns > failures.length && h("p", { class: "muted" }, `These are the first of ${counted(failedRuns, "failed run")}.`)];
}
