// Order files on their way into the folder.

import { Refused, link, post } from "./api.js";
import { h } from "./dom.js";
import { attempt } from "./widgets.js";

/** @import {Attributes} from "./dom.js" */

const TABLES = ".csv,.tsv,.tab,.xlsx,.xlsm,.xls,.ods,.fods,.mht,.mhtml";

/**
 * Adds the files to a plant's orders. Returns the address of what comes next for the last of them.
 * @param {File[]} files @param {string} plant Its folder. @param {number} [limit] In bytes.
 */
export async function upload(files, plant, limit = Infinity) {
  let next = link("");
  for (const file of files) {
    // A browser that is still sending does not listen to the server's refusal.
    if (file.size > limit) {
      throw new Refused({ message: `${file.name} is larger than ${limit >> 20} MB, which is the limit`, remedy: "copy it into the folder yourself" }, 413);
    }
    const { orders, isSetUp } = await post("upload", file, { plant, name: file.name });
    next = link(isSetUp ? "board" : "setup", { orders });
  }
  return next;
}

/** A button that asks for files. @param {string} text @param {(files: File[]) => Promise<unknown>} take @param {Attributes} [attributes] */
export function filePicker(text, take, attributes = {}) {
  /** @param {{currentTarget: HTMLInputElement}} event */
  const onchange = ({ currentTarget }) => {
    const files = [...(currentTarget.files ?? [])];
    currentTarget.value = "";
    if (files.length) attempt(() => take(files));
  };
  return h("label", { class: "button", ...attributes }, text, h("input", { type: "file", class: "unseen", multiple: true, accept: TABLES, onchange }));
}

/** Takes files that are dropped anywhere on the page. @param {AbortSignal} signal @param {(files: File[]) => Promise<unknown>} take */
export function takeDrops(signal, take) {
  const highlight = (/** @type {boolean} */ isOver) => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => highlight(event.dataTransfer?.types.includes("Files") ?? false), { signal });
  addEventListener("dragleave", (event) => event.relatedTarget || highlight(false), { signal });
  const drop = (/** @type {DragEvent} */ event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    highlight(false);
    if (files.length) attempt(() => take(files));
  };
  addEventListener("drop", drop, { signal });
}
