// A plan as `timeline::data` sends it, and as the chart holds it. Times are in the plant's unit, from the plan's start.

/**
 * @typedef {{fill: string, isDark: boolean}} NamedColour
 * @typedef {{start: number, end: number}} Span
 * @typedef {Span & {position: number}} Fold
 *
 * @typedef {object} OrderData
 * @property {string} name
 * @property {number} colour
 * @property {string | null} [family]
 * @property {number | null} [due]
 * @property {string | null} [promised]
 * @property {number} [late]
 * @property {string[]} details
 *
 * @typedef {object} Facts What a plant with rules has to say of a task besides.
 * @property {number} [step]
 * @property {string} [stepName]
 * @property {string | null} [family]
 * @property {number} [colour]
 * @property {string} [needs]
 * @property {number} [mode]
 * @property {string} [crew]
 * @property {string} [machine]
 * @property {number[][]} [parts]
 * @property {number[][]} [changeoverParts]
 * @property {boolean} [isChangeover]
 *
 * @typedef {[number, number, number, number, number, number, Facts | null, number?]} TaskData
 *
 * @typedef {object} Clock
 * @property {{name: string, seconds: number} | null} unit
 * @property {{from: number, local: number}[] | null} clock The stretches between changes of the clocks.
 *
 * @typedef {object} OwnData
 * @property {string} title
 * @property {string} summary
 * @property {number} end
 * @property {{periods: number[][], width: number}} folds
 * @property {(NamedColour | null)[]} namedColours
 * @property {number} machines So many of the lanes are machines, and the rest resources.
 * @property {string[]} columns
 * @property {OrderData[]} orders
 * @property {{name: string, group: string, closed: number[][], tasks: TaskData[]}[]} lanes
 *
 * @typedef {Clock & OwnData} PlanData
 * @typedef {OrderData & {index: number, late: number, end: number, text: string, tasks: Task[]}} Order
 *
 * @typedef {object} OwnTask
 * @property {Order} order
 * @property {number} operation Its stage, or its place in the order's route; from 1.
 * @property {number} changeoverStart
 * @property {number} changeover
 * @property {number} work
 * @property {number} row
 * @property {Lane} lane
 * @property {string} fill
 * @property {NamedColour | null} named
 * @property {string} label
 * @property {boolean} [isStep] It stands in its order's lane.
 *
 * @typedef {Span & Facts & OwnTask} Task
 * @typedef {{name: string, label: string, group: string, closed: Span[], tasks: Task[], order?: Order}} Lane
 *
 * @typedef {object} OwnPlan
 * @property {PlanData} data
 * @property {Order[]} orders
 * @property {Lane[]} lanes
 * @property {Fold[]} folds
 * @property {Map<string, string>} families Each with its fill.
 *
 * @typedef {Clock & OwnPlan} Plan
 */

export const COLOURS = {
  closed: "#e4e7eb",
  changeover: "#52606d",
  late: "#c81e1e",
  ink: "#1f2933",
  grid: "#dde2e7",
  edge: "#7b8794",
  accent: "#0072b2",
};

/** @param {number[]} pair */
const spanOf = ([start, end]) => ({ start, end });

/** The golden angle keeps neighbouring numbers far apart in hue. @param {number} colour */
const pastelOf = (colour) => `hsl(${(200 + colour * 137.5) % 360} 62% ${76 + (colour % 3) * 4}%)`;

/** @param {PlanData} data @returns {Plan} */
export function readPlan(data) {
  /** @type {Order[]} */
  const orders = data.orders.map((order, index) => {
    const text = [order.name, order.family ?? "", ...order.details].join("\n").toLowerCase();
    return { ...order, index, late: order.late ?? 0, end: 0, text, tasks: [] };
  });
  /** @type {Map<string, string>} */
  const families = new Map();
  const lanes = data.lanes.map(({ name, group, closed, tasks }, row) => {
    /** @type {Lane} */
    const lane = { name, group, label: name.startsWith(group) ? name : `${group} · ${name}`, closed: closed.map(spanOf), tasks: [] };
    lane.tasks = tasks.map(([index, start, end, changeoverStart, changeover, work, facts, step]) => {
      const order = orders[index];
      const { family = order.family, colour = order.colour, isChangeover } = facts ?? {};
      const named = family && !isChangeover ? data.namedColours[colour] : null;
      const fill = isChangeover ? COLOURS.changeover : (named?.fill ?? pastelOf(colour));
      const label = facts?.step ? `${order.name}/${facts.step}` : order.name;
      const operation = facts?.step ?? (step ?? 0) + 1;
      const task = { order, operation, start, end, changeoverStart, changeover, work, row, lane, fill, named, label, family, ...facts };
      if (family && !isChangeover) families.set(family, fill);
      if (row < data.machines) order.tasks.push(task);
      order.end = Math.max(order.end, end);
      return task;
    });
    return lane;
  });
  for (const order of orders) order.tasks.sort((a, b) => a.start - b.start);
  let saved = 0;
  const folds = data.folds.periods.map(([start, end]) => {
    const position = start - saved;
    saved += end - start - data.folds.width;
    return { start, end, position };
  });
  return { data, unit: data.unit, clock: data.clock, orders, lanes, folds, families };
}

/**
 * The other view: a lane per order, the first due first. Its bars are named after their machines.
 * @param {Plan} plan @param {Order[]} orders @returns {Lane[]}
 */
export function orderLanes(plan, orders) {
  const dueOf = (/** @type {Order} */ order) => order.due ?? Number.MAX_VALUE;
  const open = orders.filter((order) => order.tasks.length).sort((a, b) => dueOf(a) - dueOf(b) || a.end - b.end);
  return open.map((order) => {
    const tasks = order.tasks.map((task) => ({ ...task, label: task.lane.name, isStep: true }));
    return { order, name: order.name, label: order.name, group: order.promised ?? "", closed: plan.folds, tasks };
  });
}

/** Names an operation, the same in every plan for these orders. @param {string} order @param {number} operation */
export const operationKey = (order, operation) => `${operation} ${order}`;

/** @param {Task} task */
export const keyOf = (task) => operationKey(task.order.name, task.operation);

/** Of spans in the order of time, the index of the first that ends at `time` or later. @param {Span[]} spans @param {number} time */
export function firstEndingFrom(spans, time) {
  let low = 0;
  let high = spans.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle].end < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
