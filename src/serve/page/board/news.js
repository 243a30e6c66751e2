// A small form for each kind of news. Its plan is shown beside the saved one before anything is changed.

import { post, problemOf } from "../api.js";
import { h, render } from "../dom.js";
import { busy, button, field, openDialog, problemBox } from "../widgets.js";
import { comparison } from "./comparison.js";
import { shownOf } from "./model.js";
import { momentInput, written } from "./moments.js";

/** @import {Note} from "../api.js" */
/** @import {Child} from "../dom.js" */
/** @import {Plan} from "../timeline/plan.js" */
/** @import {Board} from "./model.js" */

/**
 * @typedef {Record<string, string>} Values
 *
 * @typedef {object} Kind
 * @property {string} title
 * @property {string} about
 * @property {string} [presentLabel]
 * @property {(plan: Plan) => Child} fields
 * @property {(values: Values) => object} request
 * @property {(values: Values) => string} name What undo will call it.
 * @property {(values: Values) => string} [order] The one that it is about.
 */

/** @type {Kind[]} */
export const NEWS = [
  {
    title: "Rush order",
    about: "A new order with the highest priority. It has the route and the times per piece of an order that you name.",
    fields: (plan) => [field("New order", h("input", { name: "job", required: true })), likeFields(plan, true), dueField(plan, "Due", true)],
    request: (values) => ({ addedOrder: addedOrder(values, true) }),
    name: ({ job }) => `Rush order ${job}`,
    order: ({ job }) => job,
  },
  {
    title: "Breakdown",
    about: "With an end, the machine's work pauses. Without one, it begins again elsewhere.",
    presentLabel: "Down since",
    fields: (plan) => [
      field("Machine", h("select", { name: "machine" }, machineOptions(plan))),
      field("Until", momentInput(plan, "until", null, { required: false }), "Blank until further notice"),
    ],
    request: ({ machine, until }) => ({ down: until ? `${machine} until ${written(until)}` : machine }),
    name: ({ machine }) => `Breakdown of ${machine}`,
  },
  {
    title: "Extra shift",
    about: "The machines are open then, on a weekend or a holiday too.",
    fields: (plan) => [
      field("From", momentInput(plan, "from", null)),
      field("To", momentInput(plan, "to", null)),
      field("On", h("select", { name: "machines" }, h("option", { value: "" }, "All machines"), groupOptions(plan), machineOptions(plan))),
    ],
    request: ({ from, to, machines }) => ({ extraShift: `${written(from)} to ${written(to)}${machines && ` on ${machines}`}` }),
    name: () => "Extra shift",
  },
  {
    title: "Promise date",
    about: "The earliest end of an order that costs no other its date. For a new order, name one that it is like.",
    fields: (plan) => [field("Order", h("input", { name: "job", required: true, list: "orders" })), likeFields(plan, false), dueField(plan, "Wanted by", false)],
    request: (values) => ({ addedOrder: values.like ? addedOrder(values, false) : null, promise: { order: values.job, by: written(values.due) || null } }),
    name: ({ job }) => `Promise for ${job}`,
    order: ({ job }) => job,
  },
];

/** @param {Plan} plan */
const machineOptions = (plan) => plan.lanes.slice(0, plan.data.machines).map(({ name }) => h("option", { value: name }, name));

/** The stages that have several machines. @param {Plan} plan */
function groupOptions(plan) {
  const machines = plan.lanes.slice(0, plan.data.machines);
  const groups = [...new Set(machines.map((lane) => lane.group))].filter(Boolean);
  const namesOf = (/** @type {string} */ group) => machines.filter((lane) => lane.group === group).map((lane) => lane.name);
  return groups.filter((group) => namesOf(group).length > 1).map((group) => h("option", { value: namesOf(group).join(", ") }, `All of ${group}`));
}

/** @param {Plan} plan @param {boolean} required */
function likeFields(plan, required) {
  const options = plan.orders.map(({ name, family, details }) => h("option", { value: name }, [family, ...details].filter(Boolean).join(" · ")));
  return [
    field("Like order", h("input", { name: "like", required, list: "orders" }), !required && "Only for a new order"),
    h("datalist", { id: "orders" }, options),
    field("Quantity", h("input", { type: "number", name: "quantity", min: 0, step: "any" }), "Blank for the same"),
  ];
}

/** @param {Plan} plan @param {string} label @param {boolean} isUsual */
function dueField(plan, label, isUsual) {
  const hasDates = plan.orders.some((order) => order.due != null);
  return field(label, momentInput(plan, "due", null, { required: isUsual && hasDates }));
}

/** @param {Values} values @param {boolean} rush */
const addedOrder = ({ job, like, quantity, due }, rush) => ({ job, like, quantity: quantity ? Number(quantity) : null, due: due || null, rush });

/** @param {Board} board @param {Kind} kind */
export function askForNews(board, kind) {
  const [before, { revision }] = [board.shown, board.state];
  if (!before) return;
  const { plan } = before;
  const { dialog, body } = openDialog(kind.title);
  const [status, result] = [h("div"), h("div", { class: "result" })];
  const submit = h("button", { class: "button primary" }, "Show what happens");
  const form = h(
    "form",
    { onsubmit },
    h("p", { class: "muted" }, kind.about),
    h("div", { class: "fields pairs" }, kind.fields(plan), field(kind.presentLabel ?? "It is now", momentInput(plan, "now", board.now), "What starts before this stays")),
    status,
    h("div", { class: "actions" }, button("Cancel", () => dialog.close()), submit),
  );

  /** @param {boolean} isCompared */
  function turn(isCompared) {
    [form.hidden, result.hidden] = [isCompared, !isCompared];
    dialog.classList.toggle("wide", isCompared);
    /** @type {HTMLElement | null} */ (isCompared ? result.querySelector(".primary") : form.querySelector("input, select"))?.focus({ preventScroll: true });
  }

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));
    submit.disabled = true;
    render(status, busy("Replanning"));
    try {
      const proposed = await post("board/propose", { orders: board.orders, revision, now: written(values.now), ...kind.request(values) });
      // What there is to say of the order file has been said on the board.
      const notes = /** @type {Note[]} */ (proposed.notes).filter(({ text }) => !board.state.notes.some((known) => known.text === text));
      const keep = () => {
        dialog.close();
        board.keep(revision, proposed.proposal, kind.name(values));
      };
      const actions = [button("Back", () => turn(false)), button("Discard", () => dialog.close()), button("Keep the new plan", keep, { class: "button primary" })];
      const sides = comparison(/** @type {import("./model.js").Shown} */ (before), shownOf(proposed.view), { ...proposed, notes }, kind.order?.(values));
      result.replaceChildren(sides, h("div", { class: "actions" }, actions));
      render(status);
      turn(true);
    } catch (error) {
      render(status, problemBox(problemOf(error)));
    }
    submit.disabled = false;
  }

  body.append(form, result);
  turn(false);
}
