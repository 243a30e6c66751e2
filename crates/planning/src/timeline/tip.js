// The facts of the operation that is pointed at. Users' text reaches the page through textContent alone.

import { durationText, momentText } from "./words.js";

/** @import {Plan, Task} from "./plan.js" */

/** In pixels, from the pointer. */
const TIP_DISTANCE = 14;

/** Each as a name and a text. @param {Plan} plan @param {Task} task */
export function factsOf(plan, task) {
  const { order } = task;
  const facts = [
    [task.isChangeover ? "Changeover for operation" : "Operation", task.step && `${task.step}${task.stepName ? ` (${task.stepName})` : ""}`],
    ["Machine", task.machine ?? task.lane.label],
    ["Mode", task.mode],
    ["Needs", task.needs],
    ["Family", task.family],
    ["Changeover", task.changeover > 0 && `${durationText(plan, task.changeover)}, from ${momentText(plan, task.changeoverStart)}`],
    ["Changeover crew", task.crew],
    ["Start", momentText(plan, task.start)],
    ["End", momentText(plan, task.end)],
    ["Work", durationText(plan, task.work)],
    ["Promised", order.promised],
    ["Late by", order.late > 0 && durationText(plan, order.late)],
    ...order.details.map((text, column) => [plan.data.columns[column], text]),
  ];
  return facts.filter(([, text]) => text).map((fact) => fact.map(String));
}

export class Tip {
  element = Object.assign(document.createElement("div"), { className: "gantt-tip", role: "tooltip", hidden: true });

  /** `x` and `y` are in the window. @param {Plan} plan @param {Task} task @param {number} x @param {number} y */
  show(plan, task, x, y) {
    const { element } = this;
    const table = document.createElement("table");
    for (const fact of factsOf(plan, task)) {
      const row = table.insertRow();
      for (const text of fact) row.insertCell().textContent = text;
    }
    element.replaceChildren(Object.assign(document.createElement("b"), { textContent: task.order.name }), table);
    element.hidden = false;
    const beside = (/** @type {number} */ at, /** @type {number} */ size, /** @type {number} */ room) =>
      Math.max(0, at + TIP_DISTANCE + size < room ? at + TIP_DISTANCE : at - TIP_DISTANCE - size);
    element.style.left = `${beside(x, element.offsetWidth, innerWidth)}px`;
    element.style.top = `${beside(y, element.offsetHeight, innerHeight)}px`;
  }

  hide() {
    this.element.hidden = true;
  }
}
