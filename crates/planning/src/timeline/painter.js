// Draws the part of a plan that is in view. Users' text reaches the canvas through fillText alone.

import { axisMarks } from "./axis.js";
import { COLOURS, firstEndingFrom, keyOf } from "./plan.js";
import { AXIS_HEIGHT } from "./viewport.js";
import { momentText } from "./words.js";

/** @import {Mark} from "./axis.js" */
/** @import {Move} from "./moving.js" */
/** @import {Lane, Order, Plan, Span, Task} from "./plan.js" */
/** @import {Viewport} from "./viewport.js" */

/**
 * @typedef {object} Scene
 * @property {Plan} plan
 * @property {Lane[]} lanes
 * @property {Set<Order> | null} marked The others are faded.
 * @property {Order | null} hovered
 * @property {Task | null} selected
 * @property {Set<string>} pinned By the operations' keys.
 * @property {number} now What starts before this has begun.
 * @property {Move | null} move
 * @property {Map<Task, Task>} earlier Of each task that has just moved, itself in the plan before.
 * @property {number} behind The share of their way that those have still to go.
 */

export const FONT = "11px system-ui, Helvetica, Arial, sans-serif";
/** These are in pixels. */
const BAR_MARGIN = 4;
const NARROWEST_LABEL = 18;
/** A narrower bar is a plain stroke, with no pauses, edge or changeover. Thousands of those may be in view. */
const NARROWEST_DETAIL = 4;
/** A white stroke would look like idle time. */
const WHITE = { fill: "#ffffff", stroke: "#e6e1d8" };

export class Painter {
  /** By label. @type {Map<string, number>} */
  #widths = new Map();

  /** @param {CanvasRenderingContext2D} context @param {Viewport} view @param {Scene} scene */
  constructor(context, view, scene) {
    this.context = context;
    this.view = view;
    this.scene = scene;
  }

  /** @param {string} text */
  widthOf(text) {
    if (!this.#widths.has(text)) {
      this.context.font = FONT;
      this.#widths.set(text, this.context.measureText(text).width);
    }
    return this.#widths.get(text) ?? 0;
  }

  paint() {
    const { context, view, scene } = this;
    const marks = axisMarks(scene.plan, view);
    const depth = Math.min(view.height, view.y(scene.lanes.length));
    const rows = [];
    for (let row = view.rowAt(AXIS_HEIGHT); row < scene.lanes.length && view.y(row) < view.height; row++) rows.push(row);
    Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle", strokeStyle: COLOURS.ink, lineWidth: 2 });
    this.#box("white", 0, 0, view.width, view.height);
    for (const { time } of marks.lower) this.#box(COLOURS.grid, Math.round(view.x(time)), 0, 1, depth);
    for (const row of rows) this.#paintClosed(scene.lanes[row].closed, view.y(row));
    for (const row of rows) this.#paintTasks(scene.lanes[row], view.y(row));
    context.textAlign = "left";
    if (scene.now > 0) this.#paintPast(depth);
    const due = (scene.move?.task.order ?? scene.hovered ?? scene.selected?.order)?.due;
    if (due != null) this.#box(COLOURS.late, view.x(due) - 1, 0, 2, depth);
    this.#paintNames(rows);
    if (scene.move) this.#paintMove(scene.move, rows);
    this.#paintAxis(marks);
    if (scene.now > 0) this.#paintFlag("now", view.x(scene.now), AXIS_HEIGHT - 17, COLOURS.ink);
    if (due != null) this.#paintFlag("due", view.x(due), AXIS_HEIGHT - 17, COLOURS.late);
  }

  /** @param {string} fill @param {number} x @param {number} y @param {number} width @param {number} height */
  #box(fill, x, y, width, height) {
    this.context.fillStyle = fill;
    this.context.fillRect(x, y, width, height);
  }

  /** @param {Span[]} closed @param {number} top */
  #paintClosed(closed, top) {
    const { view } = this;
    for (let index = firstEndingFrom(closed, view.timeAt(view.left)); index < closed.length; index++) {
      const edge = Math.max(view.left, view.x(closed[index].start));
      if (edge >= view.width) break;
      this.#box(COLOURS.closed, edge, top, Math.min(view.width, view.x(closed[index].end)) - edge, view.laneHeight);
    }
  }

  /** @param {Lane} lane @param {number} top */
  #paintTasks({ tasks, order }, top) {
    const { context, view, scene } = this;
    const until = view.timeAt(view.width);
    const tall = view.laneHeight - 2 * BAR_MARGIN;
    let covered = -Infinity;
    for (let index = firstEndingFrom(tasks, view.timeAt(view.left)); index < tasks.length; index++) {
      const task = tasks[index];
      if ((task.isStep ? task.start : task.changeoverStart) >= until) break;
      const isFaded = (scene.marked !== null && !scene.marked.has(task.order)) || task === scene.move?.task;
      const isPicked = task.order === scene.hovered || task.order === scene.selected?.order || (scene.marked?.size === 1 && !isFaded);
      const [from, to] = [Math.round(view.x(task.start)), Math.round(view.x(task.end))];
      const isPinned = scene.pinned.size > 0 && task.row < scene.plan.data.machines && scene.pinned.has(keyOf(task));
      if (to - from < NARROWEST_DETAIL && !isPicked && !isPinned) {
        // Another has this pixel already, and this one would tell nothing new.
        if (to <= covered && (scene.marked === null || isFaded)) continue;
        covered = Math.max(to, from + 1);
        if (scene.marked) context.globalAlpha = isFaded ? 0.15 : 1;
        this.#box(task.fill === WHITE.fill ? WHITE.stroke : task.fill, from, top + BAR_MARGIN, covered - from, tall);
        if (task.order.late > 0) this.#box(COLOURS.late, from, top + BAR_MARGIN + tall + 1, covered - from, 3);
        continue;
      }
      const earlier = scene.behind > 0 ? scene.earlier.get(task) : undefined;
      if (earlier) {
        context.save();
        context.translate((view.x(earlier.start) - from) * scene.behind, (earlier.row - task.row) * view.laneHeight * scene.behind);
      }
      context.globalAlpha = isFaded ? 0.15 : 1;
      this.#paintTask(task, top + BAR_MARGIN, isPicked);
      if (isPinned) this.#paintPin(from, top + BAR_MARGIN);
      if (earlier) context.restore();
      context.globalAlpha = 1;
    }
    context.globalAlpha = 1;
    if (order?.due != null) this.#box(order.late > 0 ? COLOURS.late : COLOURS.ink, view.x(order.due) - 1, top, 2, view.laneHeight);
  }

  /** @param {Task} task @param {number} top @param {boolean} isPicked */
  #paintTask(task, top, isPicked) {
    const { context, view } = this;
    const { order, lane } = task;
    const tall = view.laneHeight - 2 * BAR_MARGIN;
    if (task.changeover * view.scale > 0.3 && !task.isStep) {
      const until = lane.closed.length ? task.start : task.changeoverStart + task.changeover;
      for (const [edge, room] of this.#openParts(lane, task.changeoverStart, until, task.changeoverParts)) {
        this.#box(COLOURS.changeover, edge, top + tall / 4, room, tall / 2);
      }
    }
    const isSelected = this.scene.selected?.order === order && this.scene.selected.operation === task.operation;
    for (const [edge, room] of this.#openParts(lane, task.start, task.end, task.parts)) {
      const drawn = room > 3 ? room - 1 : room;
      // White and grey need an edge.
      const inset = task.named && room > 4 ? 1 : 0;
      if (inset) this.#box(COLOURS.edge, edge, top, drawn, tall);
      this.#box(task.fill, edge + inset, top + inset, drawn - 2 * inset, tall - 2 * inset);
      if (order.late > 0 && !task.isChangeover) this.#box(COLOURS.late, edge, top + tall + 1, drawn, 3);
      if (isPicked) {
        Object.assign(context, { strokeStyle: isSelected ? COLOURS.accent : COLOURS.ink, lineWidth: isSelected ? 4 : 2 });
        context.strokeRect(edge, top, drawn, tall);
      }
      if (room >= NARROWEST_LABEL && !task.isChangeover) this.#paintLabel(task, edge, room, top + tall / 2);
    }
  }

  /**
   * The left edge and the width of each part of a stretch in which the machine is open.
   * Work that also pauses for its people comes with its `parts`.
   * @param {Lane} lane @param {number} start @param {number} end @param {number[][]} [parts]
   */
  #openParts({ closed }, start, end, parts) {
    const { view } = this;
    const open = parts ?? [];
    if (!parts) {
      for (let index = firstEndingFrom(closed, start); closed[index]?.start < end; index++) {
        if (closed[index].start > start) open.push([start, closed[index].start]);
        start = Math.max(start, closed[index].end);
      }
      if (start <= end) open.push([start, end]);
    }
    return open
      .map(([from, to]) => [Math.max(view.left - 4, Math.round(view.x(from))), Math.min(view.width + 4, Math.round(view.x(to)))])
      .filter(([, to]) => to >= view.left)
      .map(([edge, to]) => [edge, Math.max(1, to - edge)]);
  }

  /**
   * A label that does not fit loses its step, and then keeps the name's end, which is where order numbers differ.
   * @param {Task} task @param {number} edge @param {number} room @param {number} y
   */
  #paintLabel({ order, label, named, isStep }, edge, room, y) {
    const kept = Math.max(1, Math.floor((label.length * (room - 4)) / this.widthOf(label)));
    const shortened = isStep ? label.slice(0, kept) : order.name.slice(-kept);
    this.context.fillStyle = named?.isDark ? "white" : COLOURS.ink;
    this.context.fillText(kept >= label.length ? label : shortened, edge + room / 2, y, room);
  }

  /** A pin's head, on the corner where the bar starts. @param {number} x @param {number} y */
  #paintPin(x, y) {
    const { context } = this;
    Object.assign(context, { fillStyle: COLOURS.ink, strokeStyle: "white", lineWidth: 1.5 });
    context.fillRect(x, y, 2, this.view.laneHeight - 2 * BAR_MARGIN);
    context.beginPath();
    context.arc(x + 1, y + 2, 6.5, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
    context.fillStyle = "white";
    context.beginPath();
    context.arc(x + 1, y + 2, 2, 0, 2 * Math.PI);
    context.fill();
  }

  /** @param {number} depth */
  #paintPast(depth) {
    const x = Math.min(this.view.x(this.scene.now), this.view.width + 2);
    if (x < this.view.left) return;
    this.#box("#ffffffa0", 0, 0, x, depth);
    this.#box(COLOURS.ink, x - 1, 0, 2, depth);
  }

  /** @param {number[]} rows */
  #paintNames(rows) {
    const { context, view } = this;
    const { lanes } = this.scene;
    this.#box("white", 0, 0, view.left, view.height);
    for (const row of rows) {
      const { label, group, order } = lanes[row];
      context.fillStyle = order?.late ? COLOURS.late : COLOURS.ink;
      context.fillText(label, 10, view.y(row + 0.5), view.left - 16);
      if (lanes[row - 1]?.group !== group) this.#box("#bcc5ce", 0, view.y(row), view.width, 1);
    }
  }

  /** @param {Move} move @param {number[]} rows */
  #paintMove({ task, row, start, machines }, rows) {
    const { context, view } = this;
    for (const other of rows) if (!machines.includes(other)) this.#box("#ffffffb8", 0, view.y(other), view.width, view.laneHeight);
    /** @type {[number, number, number, number]} */
    const bar = [view.x(start), view.y(row) + BAR_MARGIN, Math.max(4, task.work * view.scale), view.laneHeight - 2 * BAR_MARGIN];
    this.#box(task.fill, ...bar);
    Object.assign(context, { strokeStyle: COLOURS.accent, lineWidth: 3 });
    context.strokeRect(...bar);
    const text = machines.includes(row) ? `${task.label} · ${momentText(this.scene.plan, start)}` : "This machine cannot do it";
    const x = Math.max(view.left, Math.min(bar[0], view.width - this.widthOf(text) - 12));
    this.#paintFlag(text, x, bar[1] > AXIS_HEIGHT + 24 ? bar[1] - 20 : bar[1] + bar[3] + 4, COLOURS.accent);
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} fill */
  #paintFlag(text, x, y, fill) {
    if (x < this.view.left) return;
    this.#box(fill, x - 1, y, this.widthOf(text) + 10, 17);
    this.context.fillStyle = "white";
    this.context.fillText(text, x + 4, y + 9);
  }

  /** @param {{upper: Mark[], lower: Mark[]}} marks */
  #paintAxis({ upper, lower }) {
    const { context, view } = this;
    this.#box("white", 0, 0, view.width, AXIS_HEIGHT);
    context.fillStyle = COLOURS.ink;
    upper.forEach(({ time, text }, index) => {
      // A day's name stays in view for as long as some of the day does.
      const next = upper[index + 1] ? view.x(upper[index + 1].time) : view.width;
      const edge = Math.max(view.left, view.x(time)) + 4;
      if (edge + this.widthOf(text) < next) context.fillText(text, edge, 12);
      // Of the days that begin in one fold, the last gets the mark.
      if (view.x(time) >= view.left && this.scene.plan.clock && edge + NARROWEST_LABEL < next) context.fillRect(view.x(time), 4, 1, 16);
    });
    context.fillStyle = COLOURS.changeover;
    for (const { time, text } of lower) {
      if (view.x(time) >= view.left && view.x(time) + 3 + this.widthOf(text) < view.width) context.fillText(text, view.x(time) + 3, 31);
    }
    this.#box(COLOURS.edge, 0, AXIS_HEIGHT - 1, view.width, 1);
  }
}
