// Tuning for one plant: choose earlier days and a time, watch the study, and use its winner.

import { get, link, poll, post } from "./api.js";
import { h, render } from "./dom.js";
import { counted, dayName, fileName, span } from "./format.js";
import { findings, progress } from "./studies/standing.js";
import { filePicker, takeDrops, upload } from "./upload.js";
import { attempt, busy, button, card, checkbox, empty, field, input, noteList, problemBox, select, table } from "./widgets.js";

/** @import {Note, Problem} from "./api.js" */
/** @import {Folder} from "./home.js" */
/** @import {Summary} from "./studies/standing.js" */

/**
 * @typedef {{file: string, isDated: boolean, day: string | null}} Day
 * @typedef {{days: Day[], study: string | null, isRunning: boolean, tunedSeconds: number | null, usesStudy: boolean, problem: Problem | null, notes: Note[]}} Tuning
 */

const TIMES = [["20s", "20 seconds, as a trial"], ["5m", "5 minutes"], ["30m", "30 minutes"], ["2h", "2 hours"], ["10h", "Overnight (10 hours)"]];
const RUN_TIMES = [["100ms", "0.1 seconds"], ["200ms", "0.2 seconds"], ["1s", "1 second"], ["5s", "5 seconds"], ["10s", "10 seconds"]];
/** With fewer days, a verdict can show only a large gain. */
const FEW_DAYS = 15;
const PAUSE = 1000;

/** @type {import("./api.js").Screen} */
export async function showTuning(main, { orders }, signal) {
  /** @type {Folder} */
  const folder = await get("folder");
  const plant = folder.plants.find((it) => it.isSetUp && it.orders.some(({ file }) => file === orders));
  if (!plant) return render(main, empty("Describe the plant first", h("p", {}, h("a", { class: "button primary", href: link("setup", { orders }) }, "Open the plant"))));
  const query = { plant: plant.folder };
  /** @type {Tuning} */
  let tuning = await get("tuning", query);
  /** @type {Summary | null} */
  let summary = null;
  /** What the user has changed of the days, by file. @type {Map<string, {day: string | null, isChosen: boolean}>} */
  const edits = new Map();
  const form = { time: "30m", runTime: "1s", isStarting: false };

  const days = () =>
    tuning.days.map((it) => ({ ...it, isChosen: it.day !== null, ...edits.get(it.file) })).sort((a, b) => (a.day ?? "").localeCompare(b.day ?? ""));

  /** @param {Promise<Tuning>} answer */
  async function take(answer) {
    const state = await answer;
    summary = state.study ? await get("study", { study: state.study }) : null;
    tuning = state;
    draw();
  }

  async function start() {
    const chosen = days().filter((it) => it.isChosen).map(({ file, day, isDated }) => ({ file, start: isDated ? null : day }));
    form.isStarting = true;
    draw();
    await attempt(() => take(post("tuning/start", { ...query, days: chosen, time: form.time, runTime: form.runTime })));
    form.isStarting = false;
    draw();
  }

  /** @param {File[]} files */
  async function addDays(files) {
    await upload(files, query.plant, folder.uploadLimit);
    await take(get("tuning", query));
  }

  /** @param {string | null} study */
  const use = (study) => attempt(() => take(post("tuning/use", { ...query, study })));

  function dayTable() {
    /** @param {Day & {isChosen: boolean}} own */
    const row = ({ file, day, isDated, isChosen }) => {
      const edit = (/** @type {string | null} */ newDay, /** @type {boolean} */ chosen) => {
        edits.set(file, { day: newDay, isChosen: chosen });
        draw();
      };
      const date = isDated && day ? dayName(day) : input(day ?? "", (value) => edit(value || null, true), { type: "date", "aria-label": `Day of ${fileName(file)}` });
      return [checkbox(fileName(file), isChosen, (chosen) => edit(day, chosen)), date];
    };
    // In the order of their names, so that a row stays where it is while its day is typed.
    const rows = days().sort((a, b) => a.file.localeCompare(b.file)).map(row);
    return h("div", { class: "scroll day-list" }, table(["Export", "Day that it was planned for"], rows));
  }

  function setUp() {
    const chosen = days().filter((it) => it.isChosen).length;
    const menu = (/** @type {"time" | "runTime"} */ key, /** @type {string[][]} */ options) => select(options, form[key], (value) => (form[key] = value));
    return h(
      "div",
      { class: "sides" },
      card("1. Earlier days", h("p", { class: "muted" }, `${counted(chosen, "day")} chosen. The last third is kept back, to judge the result on.`), dayTable(), h("p", {}, filePicker("Add exports", addDays))),
      card(
        "2. Time",
        h("div", { class: "fields" }, field("Tune for", menu("time", TIMES)), field("A daily plan gets", menu("runTime", RUN_TIMES))),
        h("p", { class: "muted" }, "Tuning tries the search's settings on days like yours. It mostly gains a few percent, and sometimes nothing."),
        h("p", { class: "muted" }, "Give a daily plan as long as you can wait, since more time gains as much as tuning does. A longer daily search needs longer tuning."),
        chosen < FEW_DAYS && h("div", { class: "notice warning" }, h("p", {}, chosen < 2 ? "Add the exports of earlier days: two at least, and better twenty." : "With so few days, the verdict can show only a large gain.")),
        h("div", { class: "actions" }, form.isStarting && busy("Making training days"), button("Start tuning", start, { class: "button primary", disabled: chosen < 2 || form.isStarting })),
      ),
    );
  }

  function outcome() {
    const { study, isRunning, usesStudy } = tuning;
    const details = study && h("a", { class: "button", href: link("study", { study }) }, "See the study");
    // A command may have resumed it.
    if (isRunning || summary?.status === "running") {
      return card(
        "Tuning",
        summary ? progress(summary) : busy("Starting"),
        h("p", { class: "muted" }, "You can close this page. Tuning goes on as long as the server does."),
        h("div", { class: "actions" }, details, isRunning && button("Stop", () => attempt(() => post("tuning/stop", null, query)))),
      );
    }
    if (!summary) return null;
    const isFinished = summary.status === "finished";
    const offer = isFinished && summary.recommendsWinner && !usesStudy && button("Use the winner from now on", () => use(study), { class: "button primary" });
    const stopped = h("p", {}, `The last study was stopped after ${counted(summary.runs, "run")}, before its verdict.`);
    // A planner reads the late orders and the hours before the statistics.
    const rank = (/** @type {{kind: string}} */ { kind }) => ["table", "headline"].indexOf(kind);
    const blocks = summary.blocks.toSorted((a, b) => rank(b) - rank(a));
    return card(isFinished ? "The verdict" : "No verdict", isFinished ? findings({ blocks }) : stopped, h("div", { class: "actions" }, details, offer));
  }

  function draw() {
    const { tunedSeconds, isRunning, problem, notes } = tuning;
    const inUse = h(
      "div",
      { class: "notice good row" },
      h("p", {}, `✓ This plant plans with tuned settings, which suit a search of ${span(tunedSeconds ?? 0)}.`),
      button("Go back to the default", () => use(null)),
    );
    render(
      main,
      h(
        "div",
        { class: "page" },
        h("div", { class: "heading" }, h("h1", {}, "Tune for this plant", h("small", {}, plant?.name))),
        tunedSeconds !== null && inUse,
        problem && problemBox(problem),
        outcome(),
        noteList(notes),
        !isRunning && setUp(),
      ),
    );
  }

  await take(Promise.resolve(tuning));
  takeDrops(signal, addDays);
  poll(signal, () => PAUSE, async () => (tuning.isRunning || summary?.status === "running" ? take(get("tuning", query)) : undefined));
}
