// Starting a search: for orders without a plan, for a plan that no longer holds, and once more for one that does.

import { link } from "../api.js";
import { h } from "../dom.js";
import { counted, fileName, sentence, span } from "../format.js";
import { dateAt } from "../timeline/words.js";
import { field, noteList, openDialog, problemBox } from "../widgets.js";

/** @import {Child} from "../dom.js" */
/** @import {Board} from "./model.js" */

const TIMES = [["", "Until it stops improving"], ["2s", "2 seconds"], ["10s", "10 seconds"], ["1m", "1 minute"], ["5m", "5 minutes"]];

/** @param {Board} board */
export function startCard(board) {
  const { orders, state } = board;
  const { problem, unplanned, revision, notes, undoable } = state;
  const title = h("h1", {}, fileName(orders), h("small", {}, state.plant));
  const toPlant = h("a", { class: "button", href: link("setup", { orders }) }, "Open the plant");
  if (!unplanned) return [h("div", { class: "heading" }, title), problem && problemBox(problem, h("p", {}, toPlant))];
  const isOutdated = revision !== "";
  const choices = [isOutdated && basisButton("mend", "Mend the plan", true), basisButton("afresh", isOutdated ? "Plan afresh" : "Plan", !isOutdated)];
  const why = h("div", { class: "notice warning" }, h("p", {}, "The orders or the plant have changed since it was made. ", sentence(problem?.message ?? "")));
  return [
    h("div", { class: "heading" }, title),
    h(
      "section",
      { class: "card start" },
      h("h2", {}, isOutdated ? "The saved plan no longer holds" : `${counted(unplanned.orders, "order")} ready to plan`),
      isOutdated ? why : problem && problemBox(problem),
      searchForm(board, unplanned.start, [choices, isOutdated && undoable && h("button", { type: "button", class: "button", onclick: () => board.undo() }, `Undo: ${undoable}`)]),
      h("p", { class: "muted" }, isOutdated ? "Mending keeps your changes, and moves as little as pays." : "You will see the plan improve, and can stop at any time."),
    ),
    noteList(notes, true),
  ];
}

/** @param {Board} board */
export function askToPlanAgain(board) {
  const { dialog, body } = openDialog("Plan again");
  const start = board.shown && dateAt(board.shown.plan, 0)?.toISOString().slice(0, 16);
  const canImprove = Boolean(board.shown?.view.machinesFor);
  const choices = [basisButton("afresh", "Plan afresh", !canImprove), canImprove && basisButton("improve", "Improve this plan", true)];
  body.append(
    h("p", {}, h("b", {}, "Improving"), " keeps the start, what has begun, your pins, and the breakdowns, shifts and orders that you have added. It may move all the rest."),
    h("p", {}, h("b", {}, "Planning afresh"), " keeps none of those. You can undo either."),
    searchForm(board, start ?? null, choices, () => dialog.close()),
  );
  body.querySelector("select")?.focus();
}

/** @param {string} basis @param {string} text @param {boolean} isUsual */
const basisButton = (basis, text, isUsual) => h("button", { class: isUsual ? "button primary" : "button", "data-basis": basis }, text);

/** @param {Board} board @param {string | null} start Null for a plant without a clock. @param {Child} buttons @param {() => void} [onStart] */
function searchForm(board, start, buttons, onStart) {
  const { tunedSeconds } = board.state;
  const tuned = tunedSeconds ? [[`${Math.ceil(1000 * tunedSeconds)}ms`, `${span(tunedSeconds)}, as tuned`]] : [];
  /** @param {SubmitEvent & {currentTarget: HTMLFormElement}} event */
  const onsubmit = (event) => {
    event.preventDefault();
    const values = new FormData(event.currentTarget);
    const basis = /** @type {"afresh" | "improve" | "mend"} */ (event.submitter?.dataset.basis);
    board.search(basis, String(values.get("time")), values.get("start")?.toString().replace("T", " "));
    onStart?.();
  };
  return h(
    "form",
    { onsubmit },
    h(
      "div",
      { class: "fields" },
      start && field("The plan starts", h("input", { type: "datetime-local", name: "start", required: true, value: start.replace(" ", "T") })),
      field("Search for", h("select", { name: "time" }, [...tuned, ...TIMES].map(([value, words]) => h("option", { value }, words)))),
    ),
    h("div", { class: "actions" }, buttons),
  );
}
