// The dispatch lists, laid out for paper: a machine or a person per page.

import { link } from "../api.js";
import { h, render } from "../dom.js";
import { counted, fileName } from "../format.js";
import { durationText, momentText } from "../timeline/words.js";
import { button, empty, select, table } from "../widgets.js";
import { shortMoment } from "./figures.js";
import { Board } from "./model.js";

/** @import {Lane, Plan, Task} from "../timeline/plan.js" */

/** So many of the order file's other columns fit on a page. */
const MOST_DETAILS = 4;
/** With more operations, one list is shown at first, since a browser is slow to lay them all out. */
const MOST_AT_FIRST = 3000;

/** @type {import("../api.js").Screen} */
export async function showLists(main, { orders }) {
  const { shown, isSearching } = await Board.open(orders);
  const back = h("a", { class: "button", href: link("board", { orders }) }, "Back to the board");
  if (!shown || isSearching) return render(main, empty("There is no saved plan to print yet", h("p", {}, back)));
  const { plan } = shown;
  const lists = listsOf(plan);
  let chosen = lists.flatMap((list) => list.tasks).length > MOST_AT_FIRST ? "0" : "";

  function draw() {
    const choose = (/** @type {string} */ value) => {
      chosen = value;
      draw();
    };
    const options = [["", `All ${counted(lists.length, "list")}`], ...lists.map(({ name }, index) => [String(index), name])];
    render(
      main,
      h(
        "div",
        { class: "page lists" },
        h(
          "div",
          { class: "heading" },
          h("h1", {}, "Dispatch lists", h("small", {}, fileName(orders))),
          select(options, chosen, choose, { "aria-label": "Which lists" }),
          h("a", { class: "button", href: link("board", { orders }) }, "Back to the board"),
          button("Print", () => print(), { class: "button primary" }),
        ),
        (chosen ? [lists[Number(chosen)]] : lists).map((list) => sheet(plan, list)),
      ),
    );
  }

  draw();
}

/** A pool has several lanes in the chart, and one list. @param {Plan} plan @returns {{name: string, tasks: Task[]}[]} */
function listsOf({ lanes, data }) {
  const resources = lanes.slice(data.machines);
  const ofPool = (/** @type {string} */ name) => {
    const tasks = resources.filter((lane) => lane.group === name).flatMap((lane) => lane.tasks);
    return { name, tasks: tasks.sort((a, b) => a.start - b.start) };
  };
  const pools = [...new Set(resources.map((lane) => lane.group))].map(ofPool);
  return [...lanes.slice(0, data.machines), ...pools].filter(({ tasks }) => tasks.length);
}

/** @param {Plan} plan @param {Pick<Lane, "name" | "tasks">} list */
function sheet(plan, { name, tasks }) {
  const next = (/** @type {Task} */ { order, operation }) => order.tasks.find((it) => it.operation > operation)?.lane.name;
  /** @type {[string, (task: Task) => string | false | null | undefined][]} */
  const all = [
    ["Start", (task) => shortMoment(plan, task.start)],
    ["End", (task) => shortMoment(plan, task.end)],
    ["Order", (task) => task.order.name],
    ["Operation", (task) => [task.isChangeover && "Changeover for", task.stepName ?? task.step].filter(Boolean).join(" ")],
    ["Machine", (task) => task.machine],
    ["Family", (task) => task.family],
    ["Change over", (task) => task.changeover > 0 && `${durationText(plan, task.changeover)} from ${shortMoment(plan, task.changeoverStart).split(", ").at(-1)}`],
    ["Needs", (task) => !task.machine && task.needs],
    ...plan.data.columns.slice(0, MOST_DETAILS).map((header, column) => /** @type {[string, (task: Task) => string]} */ ([header, (task) => task.order.details[column]])),
    ["Next", (task) => !task.machine && next(task)],
    ["Late", (task) => task.order.late > 0 && `! ${durationText(plan, task.order.late)}`],
  ];
  const columns = all.filter(([, text]) => tasks.some(text));
  return h(
    "section",
    { class: "card sheet" },
    h("h2", {}, name, h("small", {}, `${plan.data.title} · ${counted(tasks.length, "task")} from ${momentText(plan, tasks[0].start)}`)),
    table([...columns.map(([header]) => header), "Done"], tasks.map((task) => [...columns.map(([, text]) => text(task)), "☐"])),
  );
}
