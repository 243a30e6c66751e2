// Two columns against each other. With several objectives that is the front, whose members are diamonds.

import { PlotCanvas, TONES, fitted } from "./canvas.js";
import { sampleOf } from "./dataset.js";

/** @import {Column, Dataset} from "./dataset.js" */

const MOST_POINTS = 10000;
/** These are in pixels. */
const MARGIN = { left: 56, right: 18, top: 12, bottom: 26 };
const REACH = 12;

export class Scatter {
  canvas = new PlotCanvas("A scatter plot of the table's rows. A click chooses the nearest.", (context) => this.#paint(context));

  /** @param {Dataset} data @param {Column} across @param {Column} up @param {() => void} onChoice */
  constructor(data, across, up, onChoice) {
    this.data = data;
    this.across = across;
    this.up = up;
    this.background = sampleOf(data.sorted, MOST_POINTS);
    this.canvas.element.addEventListener("click", ({ offsetX, offsetY }) => {
      /** @type {{row: number | null, distance: number}} */
      let nearest = { row: null, distance: REACH };
      for (const row of [...this.#members, ...sampleOf(data.rows, MOST_POINTS)]) {
        const distance = Math.hypot(this.#x(this.across.values[row]) - offsetX, this.#y(this.up.values[row]) - offsetY);
        if (distance < nearest.distance) nearest = { row, distance };
      }
      data.choose(nearest.row);
      onChoice();
    });
  }

  /** Those that pass the filters. */
  get #members() {
    return this.data.front.filter((row) => this.data.rows.includes(row));
  }

  /** @param {number} value */
  #x(value) {
    return MARGIN.left + this.across.scale.share(value) * (this.canvas.width - MARGIN.left - MARGIN.right);
  }

  /** @param {number} value */
  #y(value) {
    return MARGIN.top + (1 - this.up.scale.share(value)) * (this.canvas.height - MARGIN.top - MARGIN.bottom);
  }

  /** @param {CanvasRenderingContext2D} context */
  #paint(context) {
    const { data, across, up } = this;
    const { width, height } = this.canvas;
    for (const { value, text } of up.scale.marks(6)) {
      Object.assign(context, { fillStyle: TONES.grid, textAlign: "right" });
      context.fillRect(MARGIN.left, Math.round(this.#y(value)), width - MARGIN.left - MARGIN.right, 1);
      context.fillStyle = TONES.muted;
      context.fillText(fitted(context, text, MARGIN.left - 12), MARGIN.left - 10, this.#y(value));
    }
    context.textAlign = "center";
    for (const { value, text } of across.scale.marks(6)) context.fillText(fitted(context, text, 44), this.#x(value), height - 10);
    const place = (/** @type {number} */ row) => [this.#x(across.values[row]), this.#y(up.values[row])];
    const dots = (/** @type {Uint32Array} */ rows, /** @type {string} */ fillStyle) => {
      const size = rows.length > 2000 ? 2 : 5;
      context.fillStyle = fillStyle;
      for (const row of rows) {
        const [x, y] = place(row);
        context.fillRect(x - size / 2, y - size / 2, size, size);
      }
    };
    if (data.rows.length < data.size) dots(this.background, TONES.left);
    dots(sampleOf(data.rows, MOST_POINTS), `${TONES.kept}80`);
    Object.assign(context, { fillStyle: TONES.ink, strokeStyle: "white", lineWidth: 1 });
    for (const [x, y] of this.#members.map(place)) {
      const diamond = new Path2D(`M${x - 6} ${y}l6 -6l6 6l-6 6z`);
      context.fill(diamond);
      context.stroke(diamond);
    }
    if (data.chosen === null) return;
    const [x, y] = place(data.chosen);
    Object.assign(context, { strokeStyle: TONES.chosen, lineWidth: 3 });
    context.beginPath();
    context.arc(x, y, 9, 0, 2 * Math.PI);
    context.stroke();
  }
}
