// A Gantt chart on a canvas, and what its reader does with the pointer and the keys.

import { Move } from "./moving.js";
import { Painter } from "./painter.js";
import { firstEndingFrom, keyOf, orderLanes } from "./plan.js";
import { Tip, factsOf } from "./tip.js";
import { AXIS_HEIGHT, Viewport } from "./viewport.js";

/** @import {Scene} from "./painter.js" */
/** @import {Order, Plan, Task} from "./plan.js" */

/**
 * @typedef {object} Options
 * @property {number} [leastLaneHeight] For a chart with little room.
 * @property {number} [leastEnd] The time up to which it reaches at least, so that two charts can have one scale.
 * @property {(task: Task | null) => void} [onSelect]
 * @property {(task: Task) => number[] | null} [machinesFor] The rows that a task may be dragged to; null if it must stay.
 * @property {(task: Task, row: number, start: number) => Promise<void>} [onMove] The task is shown there until this settles.
 */

export const ZOOM_STEP = 1.6;
/** These are in pixels. A few lanes grow to fill the view. */
const LANE_HEIGHTS = { least: 26, most: 40 };
const WIDEST_NAME = 220;
/** A press that strays less is a click. */
const CLICK_PIXELS = 4;
/** In milliseconds: long enough for the eye to follow a bar to its new place. */
const GLIDE = 350;

export class Chart {
  view = new Viewport();
  /** The part that scrolls. */
  element = Object.assign(document.createElement("div"), { className: "gantt-view" });
  isByOrder = false;
  isFolding = true;
  #canvas = Object.assign(document.createElement("canvas"), { tabIndex: 0, role: "application" });
  #filler = document.createElement("div");
  #spoken = Object.assign(document.createElement("div"), { className: "gantt-spoken", role: "status" });
  #tip = new Tip();
  /** @type {{x: number, y: number, first: number, task: Task | null, hasStrayed: boolean} | null} */
  #press = null;
  #glideBegan = -Infinity;
  #isPaintAsked = false;

  /** @param {Plan} plan @param {Options} [options] */
  constructor(plan, options = {}) {
    /** @type {Scene} */
    this.scene = { plan, lanes: [], marked: null, hovered: null, selected: null, pinned: new Set(), now: 0, move: null, earlier: new Map(), behind: 0 };
    this.options = options;
    const canvas = this.#canvas;
    this.painter = new Painter(/** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false })), this.view, this.scene);
    canvas.ariaLabel = "Gantt chart. Arrow keys go from one operation to the next; plus and minus zoom.";
    this.element.append(canvas, this.#filler, this.#tip.element, this.#spoken);
    canvas.addEventListener("pointerdown", (event) => this.#pressAt(event));
    canvas.addEventListener("pointermove", (event) => (this.#press ? this.#drag(event) : this.#hover(event)));
    canvas.addEventListener("pointerup", () => this.#release());
    canvas.addEventListener("pointercancel", () => this.#abandonPress());
    canvas.addEventListener("pointerleave", () => this.#hover(null));
    canvas.addEventListener("blur", () => this.#tip.hide());
    canvas.addEventListener("dblclick", (event) => this.zoom(ZOOM_STEP ** 2, event.offsetX));
    canvas.addEventListener("wheel", (event) => this.#turnWheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.#pressKey(event));
    this.element.addEventListener("scroll", () => this.repaint());
    new ResizeObserver(() => this.#resize()).observe(this.element);
    this.arrange();
  }

  /** Another plan for the same orders. The view stays where it is, and the bars glide to their new places. @param {Plan} plan */
  setPlan(plan) {
    const { scene, view } = this;
    const before = new Map(scene.plan.orders.flatMap((order) => order.tasks).map((task) => [keyOf(task), task]));
    const [selected, dropped] = [scene.selected && keyOf(scene.selected), scene.move && keyOf(scene.move.task)];
    const marked = scene.marked && new Set([...scene.marked].map((order) => order.name));
    Object.assign(scene, { plan, hovered: null, selected: null, move: null, earlier: new Map() });
    scene.marked = marked && new Set(plan.orders.filter((order) => marked.has(order.name)));
    for (const task of plan.orders.flatMap((order) => order.tasks)) {
      const key = keyOf(task);
      const earlier = before.get(key);
      if (earlier && key !== dropped && (earlier.start !== task.start || earlier.row !== task.row)) scene.earlier.set(task, earlier);
      if (key === selected) scene.selected = task;
    }
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) this.#glideBegan = performance.now();
    const [showedAll, firstTime] = [view.showsAll, view.timeAt(view.left)];
    this.#layOut();
    if (showedAll) view.scale = 0;
    else view.first = view.positionOf(firstTime);
    if (this.#press?.task) this.#press = null;
    this.#tip.hide();
    this.#resize();
  }

  /** Lays the chart out as `isByOrder` and `isFolding` say, and shows the whole plan. */
  arrange() {
    this.#layOut();
    this.view.scale = this.element.scrollTop = 0;
    this.#resize();
  }

  /** Fades all other orders, or in the view by order hides them. @param {Order[] | null} orders */
  mark(orders) {
    this.scene.marked = orders && new Set(orders);
    if (this.isByOrder) this.arrange();
    this.repaint();
  }

  /** Brings it into view too. @param {Task | null} task */
  select(task) {
    this.scene.selected = task;
    if (task) this.#reveal(task);
    this.options.onSelect?.(task);
    this.repaint();
  }

  /** @param {number} factor @param {number} [x] */
  zoom(factor, x) {
    this.view.zoom(factor, x);
    this.repaint();
  }

  /** So far that nine bars in ten have room for their whole name. */
  zoomToLabels() {
    const tasks = this.scene.lanes.flatMap((lane) => lane.tasks).filter((task) => task.work > 0 && !task.isChangeover);
    const scales = tasks.map((task) => (this.painter.widthOf(task.label) + 6) / task.work).sort((a, b) => a - b);
    if (scales.length) this.zoom(scales[Math.floor(0.9 * scales.length)] / this.view.scale, this.view.left);
  }

  /** @param {Order} order */
  zoomToOrder({ tasks, end }) {
    const { view } = this;
    const [from, to] = [view.positionOf(tasks[0].changeoverStart), view.positionOf(end)];
    view.scale = view.room / (1.2 * (to - from || view.end));
    view.first = from - 0.1 * (to - from);
    this.element.scrollTop = this.isByOrder ? 0 : Math.min(...tasks.map((task) => task.row)) * view.laneHeight;
    this.repaint();
  }

  repaint() {
    this.view.clamp();
    if (this.#isPaintAsked) return;
    this.#isPaintAsked = true;
    requestAnimationFrame(() => {
      this.#isPaintAsked = false;
      this.#paint();
    });
  }

  #paint() {
    if (!this.view.width) return;
    this.view.scrolled = this.element.scrollTop;
    // It slows down towards its end.
    this.scene.behind = Math.max(0, 1 - (performance.now() - this.#glideBegan) / GLIDE) ** 3;
    this.painter.paint();
    if (this.scene.behind > 0) this.repaint();
  }

  #layOut() {
    const { scene, view } = this;
    const { plan, marked } = scene;
    scene.lanes = this.isByOrder ? orderLanes(plan, marked ? [...marked] : plan.orders) : plan.lanes;
    view.folds = this.isFolding ? plan.folds : [];
    view.foldWidth = plan.data.folds.width;
    view.end = view.positionOf(Math.max(plan.data.end, this.options.leastEnd ?? 0)) || 1;
    view.left = 20 + Math.min(WIDEST_NAME, scene.lanes.reduce((widest, lane) => Math.max(widest, this.painter.widthOf(lane.label)), 40));
  }

  #resize() {
    const { view, element } = this;
    const [canvas, { showsAll }, lanes] = [this.#canvas, view, this.scene.lanes.length];
    [view.width, view.height] = [element.clientWidth, element.clientHeight];
    view.laneHeight = Math.max(this.options.leastLaneHeight ?? LANE_HEIGHTS.least, Math.min(Math.floor((view.height - AXIS_HEIGHT) / lanes), LANE_HEIGHTS.most));
    Object.assign(canvas, { width: view.width * devicePixelRatio, height: view.height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
    this.painter.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.#filler.style.height = `${Math.max(0, AXIS_HEIGHT + lanes * view.laneHeight - view.height)}px`;
    if (showsAll) view.scale = 0;
    view.clamp();
    // A new size has cleared the canvas, which would flicker until the next frame.
    this.#paint();
  }

  /** In the present view. @param {Task} task */
  #rowOf(task) {
    return this.isByOrder ? this.scene.lanes.findIndex((lane) => lane.order === task.order) : task.row;
  }

  /** @param {Task} task */
  #reveal(task) {
    const { view, element } = this;
    if (view.x(task.end) < view.left || view.x(task.start) > view.width - 20) view.first = view.positionOf(task.start) - (0.3 * view.room) / view.scale;
    const top = this.#rowOf(task) * view.laneHeight;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + view.laneHeight + AXIS_HEIGHT - view.height));
    view.scrolled = element.scrollTop;
    view.clamp();
  }

  /** @param {MouseEvent} event */
  #taskAt({ offsetX, offsetY }) {
    const { view } = this;
    const lane = this.scene.lanes[view.rowAt(offsetY)];
    if (!lane || offsetX < view.left || offsetY < AXIS_HEIGHT) return null;
    const task = lane.tasks[firstEndingFrom(lane.tasks, view.timeAt(offsetX - 0.5))];
    return task && view.x(task.isStep ? task.start : task.changeoverStart) <= offsetX + 1 ? task : null;
  }

  /** @param {Task | null} task */
  #machinesFor(task) {
    const isOnMachine = task && !task.isStep && task.row < this.scene.plan.data.machines;
    return (isOnMachine && !this.scene.move && this.options.machinesFor?.(task)) || null;
  }

  /** @param {PointerEvent | null} event */
  #hover(event) {
    const task = event && this.#taskAt(event);
    if (event && task) this.#tip.show(this.scene.plan, task, event.clientX, event.clientY);
    else this.#tip.hide();
    this.#canvas.style.cursor = this.#machinesFor(task) ? "move" : task ? "pointer" : "";
    if ((task?.order ?? null) !== this.scene.hovered) this.repaint();
    this.scene.hovered = task?.order ?? null;
  }

  /** @param {PointerEvent} event */
  #pressAt(event) {
    if (event.button !== 0 || this.scene.move) return;
    this.#canvas.setPointerCapture(event.pointerId);
    this.#press = { x: event.offsetX, y: event.offsetY, first: this.view.first, task: this.#taskAt(event), hasStrayed: false };
  }

  /** Takes the task along, if it may move, and otherwise the whole chart. @param {PointerEvent} event */
  #drag({ offsetX, offsetY }) {
    const [press, { scene, view }] = [this.#press, this];
    if (!press) return;
    if (!press.hasStrayed) {
      if (Math.hypot(offsetX - press.x, offsetY - press.y) < CLICK_PIXELS) return;
      press.hasStrayed = true;
      const machines = this.#machinesFor(press.task);
      if (press.task && machines) scene.move = new Move(press.task, machines, press.x - view.x(press.task.start));
      this.#tip.hide();
    }
    if (scene.move) scene.move.follow(scene.plan, view, scene.now, offsetX, offsetY);
    else view.first = press.first - (offsetX - press.x) / view.scale;
    this.repaint();
  }

  async #release() {
    const [press, { move }] = [this.#press, this.scene];
    if (!press) return;
    this.#press = null;
    if (!press.hasStrayed) this.select(press.task);
    if (move?.isChange) await this.options.onMove?.(move.task, move.row, move.start);
    if (this.scene.move === move) this.scene.move = null;
    this.repaint();
  }

  #abandonPress() {
    if (this.#press) this.#press = this.scene.move = null;
    this.repaint();
  }

  /** @param {WheelEvent} event */
  #turnWheel(event) {
    const { element, view } = this;
    const canScroll = element.scrollHeight > element.clientHeight;
    this.#tip.hide();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.first += (event.deltaX || event.deltaY) / view.scale;
    else if (event.ctrlKey || event.metaKey || !canScroll) view.zoom(ZOOM_STEP ** (-event.deltaY / 100), event.offsetX);
    else return;
    event.preventDefault();
    this.repaint();
  }

  /** @param {KeyboardEvent} event */
  #pressKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const across = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft");
    const down = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    if (across && event.shiftKey) this.view.first += (0.2 * across * this.view.room) / this.view.scale;
    else if (across || down) this.#step(across, down);
    else if (["+", "=", "-"].includes(event.key)) this.view.zoom(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (event.key === "Escape" && this.#press) this.#abandonPress();
    else if (event.key === "Escape" && this.scene.selected) this.select(null);
    else return;
    if (!this.scene.selected) this.#tip.hide();
    event.preventDefault();
    this.repaint();
  }

  /** Selects the next operation in its lane, or the nearest in the next lane that has one. @param {number} across @param {number} down */
  #step(across, down) {
    const { view } = this;
    const { lanes, selected, plan } = this.scene;
    let row = selected ? this.#rowOf(selected) + down : view.rowAt(AXIS_HEIGHT);
    while (lanes[row] && !lanes[row].tasks.length) row += down || 1;
    if (!lanes[row]) return;
    const { tasks } = lanes[row];
    const nearest = firstEndingFrom(tasks, selected ? (selected.start + selected.end) / 2 : view.timeAt(view.left));
    const own = selected && across ? tasks.findIndex((it) => keyOf(it) === keyOf(selected) && it.start === selected.start) : -1;
    const task = tasks[Math.max(0, Math.min(own < 0 ? nearest : own + across, tasks.length - 1))];
    this.select(task);
    const corner = this.#canvas.getBoundingClientRect();
    this.#tip.show(plan, task, corner.left + Math.min(view.x(task.end), view.width), corner.top + view.y(row + 0.5));
    this.#spoken.textContent = [task.order.name, ...factsOf(plan, task).map((fact) => fact.join(" "))].join(", ");
  }
}
