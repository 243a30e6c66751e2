// What the plots of many rows share: a canvas that fills its place, and their colours.

import { h } from "../dom.js";

export const TONES = { ink: "#1f2933", muted: "#52606d", grid: "#e4e7eb", left: "#d5dbe1", kept: "#0072b2", chosen: "#d55e00" };

export class PlotCanvas {
  element = h("canvas", { role: "img" });
  width = 0;
  height = 0;
  #isAsked = false;

  /** @param {string} label @param {(context: CanvasRenderingContext2D) => void} paint */
  constructor(label, paint) {
    this.element.ariaLabel = label;
    this.paint = paint;
    new ResizeObserver(() => this.repaint()).observe(this.element);
  }

  repaint() {
    if (this.#isAsked) return;
    this.#isAsked = true;
    requestAnimationFrame(() => {
      const { element } = this;
      const context = element.getContext("2d");
      this.#isAsked = false;
      [this.width, this.height] = [element.clientWidth, element.clientHeight];
      Object.assign(element, { width: this.width * devicePixelRatio, height: this.height * devicePixelRatio });
      if (!context) return;
      context.scale(devicePixelRatio, devicePixelRatio);
      Object.assign(context, { font: "11px system-ui, Helvetica, Arial, sans-serif", textBaseline: "middle", lineJoin: "round" });
      this.paint(context);
    });
  }
}

/** Its end gives way, if it is wider than `room`. @param {CanvasRenderingContext2D} context @param {string} text @param {number} room */
export function fitted(context, text, room) {
  const { width } = context.measureText(text);
  return width <= room ? text : `${text.slice(0, Math.max(1, Math.floor((text.length * room) / width) - 1))}…`;
}
