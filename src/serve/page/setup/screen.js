// The plant: forms on the left, and on the right what they make of the orders.

import { link } from "../api.js";
import { h, render } from "../dom.js";
import { counted, fileName, sentence } from "../format.js";
import { button, card, empty, marked, noteList, problemBox, toast } from "../widgets.js";
import { calendarForm } from "./calendar.js";
import { changeoverForm } from "./changeovers.js";
import { columnForm } from "./columns.js";
import { Editor } from "./editor.js";
import { generalForm } from "./general.js";
import { machineForm } from "./machines.js";

/** @import {Child} from "../dom.js" */

/** @type {Record<string, (editor: Editor) => Child>} */
const FORMS = {
  Columns: columnForm,
  Machines: machineForm,
  "Shifts and holidays": calendarForm,
  Changeovers: changeoverForm,
  "Goal and clock": generalForm,
  "The file": textForm,
};

const NO_TIMES = {
  message: "no column is known to hold times",
  remedy: "choose “Time at a new stage” above each column of times. With a row per operation, choose “Work centre” and “Time of the step”",
};

/** @type {import("../api.js").Screen} */
export async function showSetup(main, { orders }) {
  const editor = await Editor.open(orders);
  let current = editor.state.settings ? "Columns" : "The file";

  /** @param {string} form */
  function turnTo(form) {
    current = form;
    draw();
  }

  async function saveAndPlan() {
    if ((await editor.save()) && !editor.state.problem && !editor.state.questions.length) location.assign(link("board", { orders }));
  }

  function draw() {
    const { isNew, isSaved, plantFile, problem, questions, settings } = editor.state;
    const tab = (/** @type {string} */ form) => button(form, () => turnTo(form), { class: null, "aria-current": form === current && "true" });
    const unreadable = empty("The forms cannot read this file", h("p", {}, "Mend its text under “The file”."));
    render(
      main,
      h(
        "div",
        { class: "page wide" },
        h(
          "div",
          { class: "heading" },
          h("h1", {}, isNew ? "Describe the plant" : "The plant", h("small", {}, `${plantFile} · ${isSaved ? "saved" : "not saved yet"}`)),
          !isSaved && button(isNew ? "Draft afresh" : "Discard changes", () => editor.discard(), { class: "button quiet" }),
          button("Save", async () => (await editor.save()) && toast(`Saved ${plantFile}.`)),
          button("Save and plan", saveAndPlan, { class: "button primary", disabled: problem !== null || questions.length > 0 }),
        ),
        h(
          "div",
          { class: "setup" },
          h(
            "section",
            { class: "card forms" },
            h("nav", { class: "tabs", "aria-label": "Parts of the plant" }, Object.keys(FORMS).map(tab)),
            h("div", { key: current, class: "form" }, settings || current === "The file" ? FORMS[current](editor) : unreadable),
          ),
          h("aside", { "aria-label": "What the plant makes of the orders" }, findings(editor, turnTo)),
        ),
      ),
    );
  }

  editor.onChange = draw;
  draw();
}

/** @param {Editor} editor @param {(form: string) => void} turnTo */
function findings(editor, turnTo) {
  const { draft, notes, plantFile, problem, questions, reading } = editor.state;
  const pointAt = (/** @type {string} */ form) => {
    turnTo(form);
    const text = document.querySelector("textarea");
    if (text && problem?.line) selectLine(text, problem.line);
    document.querySelector(".faulty")?.scrollIntoView({ block: "center", inline: "center" });
  };
  const place = [
    problem?.file === draft.orders && problem.row && button("Show the cell", () => pointAt("Columns")),
    problem?.file === plantFile && problem.line && button("Show the line", () => pointAt("The file")),
  ].find(Boolean);
  const question = (/** @type {{setting: string, text: string}} */ { setting, text }) =>
    h(
      "div",
      { class: "notice warning" },
      h("p", {}, h("b", {}, marked(sentence(text.replace(/ If not, .*/, ""))))),
      h("p", {}, h("code", {}, setting)),
      h("p", {}, button("Yes", () => editor.confirm(text)), button("I have corrected it", () => editor.confirm(text), { class: "button quiet" })),
    );
  return [
    problem && (editor.settings.stages?.length === 0 ? problemBox(NO_TIMES) : problemBox(problem, place && h("p", {}, place))),
    h("div", { class: "stack" }, questions.map(question)),
    reading &&
      card(
        h("span", { class: "good-text" }, `✓ ${counted(reading.orders, "order")} read`),
        h("p", { class: "muted" }, `From ${fileName(draft.orders)}`, reading.machines !== null && `, for ${counted(reading.machines, "machine")}`, "."),
        reading.example && [h("h3", {}, "Is this order right?"), h("p", {}, sentence(reading.example.replaceAll(" > ", " → ")))],
      ),
    noteList(notes),
  ];
}

/** @param {HTMLTextAreaElement} area @param {number} line From 1. */
function selectLine(area, line) {
  const lines = area.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  area.focus();
  area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  area.scrollTop = ((line - 5) / lines.length) * area.scrollHeight;
}

/** @param {Editor} editor */
function textForm(editor) {
  /** @param {{currentTarget: HTMLTextAreaElement}} event */
  const onchange = ({ currentTarget: { value } }) => editor.change((_, draft) => (draft.text = value));
  return [
    h("p", { class: "muted" }, "The plant file itself, for what the forms do not cover, such as people, tools, waits and maintenance. The forms leave all that as it is."),
    h("textarea", { "aria-label": "The plant file", spellcheck: "false", wrap: "off", value: editor.state.draft.text, onchange }),
  ];
}
