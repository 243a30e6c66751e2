// Parallel coordinates: an axis per parameter and result, and a line per row. Dragging along an axis filters by it.

import { PlotCanvas, TONES, fitted } from "./canvas.js";
import { sampleOf } from "./dataset.js";

/** @import {Column, Dataset} from "./dataset.js" */

/** More lines would only be a darker blur. */
export const MOST_LINES = 600;
/** These are in pixels. A value that a row lacks is drawn `missing` below its axis. */
const MARGIN = { side: 46, top: 30, bottom: 22, missing: 14 };
const LEAST_SPACING = 76;
const CLICK_PIXELS = 4;

export class Parallel {
  canvas = new PlotCanvas("Parallel coordinates of the table's rows. The table's filters do what dragging on an axis does.", (context) => this.#paint(context));
  /** @type {{column: Column, from: number} | null} */
  #brush = null;

  /** @param {Dataset} data @param {Column[]} axes */
  constructor(data, axes) {
    const { element } = this.canvas;
    this.data = data;
    this.axes = axes;
    this.background = sampleOf(data.sorted, MOST_LINES);
    element.style.minWidth = `${2 * MARGIN.side + LEAST_SPACING * (axes.length - 1)}px`;
    element.addEventListener("pointerdown", (event) => {
      const column = axes[Math.round((event.offsetX - this.#x(0)) / this.#spacing)];
      this.#brush = column ? { column, from: event.offsetY } : null;
      element.setPointerCapture(event.pointerId);
    });
    element.addEventListener("pointermove", (event) => this.#brushTo(event.offsetY));
    element.addEventListener("pointerup", (event) => {
      this.#brushTo(event.offsetY);
      this.#brush = null;
    });
  }

  get #spacing() {
    return (this.canvas.width - 2 * MARGIN.side) / Math.max(1, this.axes.length - 1);
  }

  get #length() {
    return this.canvas.height - MARGIN.top - MARGIN.bottom;
  }

  /** @param {number} axis */
  #x(axis) {
    return MARGIN.side + axis * this.#spacing;
  }

  /** @param {Column} column @param {number} value */
  #y({ scale }, value) {
    const share = scale.share(Math.max(scale.low, Math.min(value, scale.high)));
    return MARGIN.top + (Number.isNaN(share) ? this.#length + MARGIN.missing : (1 - share) * this.#length);
  }

  /** A click clears the axis's filter. @param {number} y */
  #brushTo(y) {
    if (!this.#brush) return;
    const { column, from } = this.#brush;
    const [low, high] = [Math.max(from, y), Math.min(from, y)].map((pixel) => 1 - (pixel - MARGIN.top) / this.#length);
    if (Math.abs(y - from) < CLICK_PIXELS) column.filter = "";
    else column.keepBetween(low, high);
    this.data.applyFilters();
  }

  /** @param {CanvasRenderingContext2D} context */
  #paint(context) {
    const { data, axes } = this;
    const lines = (/** @type {Iterable<number>} */ rows, /** @type {string} */ strokeStyle, /** @type {number} */ lineWidth, globalAlpha = 1) => {
      Object.assign(context, { strokeStyle, lineWidth, globalAlpha });
      for (const row of rows) {
        context.beginPath();
        axes.forEach((column, axis) => context.lineTo(this.#x(axis), this.#y(column, column.values[row])));
        context.stroke();
      }
      context.globalAlpha = 1;
    };
    const shown = sampleOf(data.rows, MOST_LINES);
    if (data.rows.length < data.size) lines(this.background, TONES.left, 1, 0.4);
    lines(shown, TONES.kept, 1, Math.max(0.07, Math.min(2.5 / Math.sqrt(shown.length), 0.8)));
    if (data.chosen !== null) lines([data.chosen], TONES.chosen, 3);
    axes.forEach((column, axis) => this.#paintAxis(context, column, Math.round(this.#x(axis))));
  }

  /** @param {CanvasRenderingContext2D} context @param {Column} column @param {number} x */
  #paintAxis(context, column, x) {
    const { range } = column;
    if (range) {
      const [top, bottom] = [this.#y(column, range[1]) - 3, this.#y(column, range[0]) + 3];
      Object.assign(context, { fillStyle: "#0072b233", strokeStyle: TONES.ink, lineWidth: 1 });
      context.fillRect(x - 7, top, 15, bottom - top);
      context.strokeRect(x - 7.5, top, 16, bottom - top);
    }
    Object.assign(context, { fillStyle: TONES.ink, strokeStyle: "#ffffffd0", lineWidth: 3, textAlign: "center" });
    context.fillRect(x, MARGIN.top, 1, this.#length);
    context.fillText(fitted(context, column.name, Math.min(this.#spacing - 4, 2 * MARGIN.side)), x, 12);
    context.textAlign = "right";
    for (const { value, text } of column.scale.marks(6)) {
      const [shortened, y] = [fitted(context, text, MARGIN.side - 6), this.#y(column, value)];
      context.strokeText(shortened, x - 5, y);
      context.fillText(shortened, x - 5, y);
      context.fillRect(x - 3, Math.round(y), 3, 1);
    }
  }
}
