// The first screen: a place to drop an export, the order files that the folder has, and the examples.

import { get, link, post } from "./api.js";
import { h, render } from "./dom.js";
import { counted, dayName, fileName } from "./format.js";
import { filePicker, takeDrops, upload } from "./upload.js";
import { attempt, badge, button, card, field, openDialog, select, table } from "./widgets.js";

/**
 * @typedef {{file: string, day: string | null, changed: number, hasPlan: boolean}} OrderFile
 * @typedef {{folder: string, name: string, isSetUp: boolean, orders: OrderFile[]}} Plant
 * @typedef {{name: string, uploadLimit: number, plants: Plant[]}} Folder
 */

/** So many order files are listed until all are asked for. */
const RECENT = 5;
const EXAMPLES = [
  ["Cabinet works", "Four stages in a row, with changeovers between colours, due dates and two shifts."],
  ["Machine shop", "Each part has its own route, and needs operators, a setter and time to cool."],
];

/** @type {import("./api.js").Screen} */
export async function showHome(main, _query, signal) {
  /** @type {Folder} */
  const folder = await get("folder");
  const last = sessionStorage.getItem("orders");
  const isOwn = (/** @type {Plant} */ it) => !EXAMPLES.some(([name]) => name === it.folder);
  // Somebody who has tried an example drops their own export next, and that must not go to the example's plant.
  if (!folder.plants.some(isOwn)) folder.plants.unshift({ folder: "", name: "Your own plant", isSetUp: false, orders: [] });
  const own = folder.plants.filter(isOwn);
  let plant = own.find((it) => it.orders.some(({ file }) => file === last)) ?? own.find((it) => it.isSetUp) ?? own[0];
  let showsAll = false;
  const take = async (/** @type {File[]} */ files) => location.assign(await upload(files, plant.folder, folder.uploadLimit));

  function draw() {
    const choose = (/** @type {string} */ chosen) => {
      plant = folder.plants.find((it) => it.folder === chosen) ?? plant;
      draw();
    };
    const showAll = () => {
      showsAll = true;
      draw();
    };
    const plants = folder.plants.map((it) => [it.folder, it.folder || it.name]);
    render(
      main,
      h(
        "div",
        { class: "page narrow" },
        h(
          "div",
          { class: "heading" },
          h("h1", {}, plant.isSetUp ? plant.name : "From an export to a plan"),
          plants.length > 1 && select(plants, plant.folder, choose, { "aria-label": "Plant" }),
          plant.isSetUp && button("Another plant…", () => askForPlant(folder)),
        ),
        h(
          "div",
          { class: "drop" },
          h("img", { src: "icon.svg", alt: "", width: 44, height: 44 }),
          h("h2", {}, plant.isSetUp ? "Drop the day's orders here" : "Drop a file of open orders here"),
          h("p", { class: "muted" }, `A workbook or a CSV file as your system exports it, of up to ${folder.uploadLimit >> 20} MB. It stays on this computer.`),
          filePicker("Choose a file", take, { class: "button primary" }),
        ),
        plant.orders.length > 0 && orderFiles(plant, showsAll, showAll),
        h("h2", { class: "subheading" }, "Or try an example"),
        h("div", { class: "examples" }, EXAMPLES.map(example)),
      ),
    );
  }

  takeDrops(signal, take);
  draw();
}

/** @param {Plant} plant @param {boolean} showsAll @param {() => void} showAll */
function orderFiles({ orders, isSetUp }, showsAll, showAll) {
  // Files that came together, as a copied folder's do, go by their names.
  const minute = (/** @type {OrderFile} */ it) => Math.floor(it.changed / 60);
  const latest = orders.toSorted((a, b) => minute(b) - minute(a) || b.file.localeCompare(a.file));
  const row = (/** @type {OrderFile} */ { file, day, hasPlan }) => [
    h("a", { href: link(isSetUp ? "board" : "setup", { orders: file }) }, fileName(file)),
    day && dayName(day),
    hasPlan ? badge("✓ Planned", "good") : badge(isSetUp ? "Not planned" : "Needs a plant", "plain"),
  ];
  return card(
    "Order files",
    table(["File", "Day", "State"], latest.slice(0, showsAll ? undefined : RECENT).map(row)),
    !showsAll && orders.length > RECENT && button(`Show all ${counted(orders.length, "file")}`, showAll, { class: "button quiet" }),
  );
}

/** @param {string[]} example */
function example([name, description]) {
  const open = () => attempt(async () => location.assign(link("board", await post("example", null, { name }))));
  return button([h("b", {}, name), h("span", { class: "muted" }, description)], open, { class: "card example" });
}

/** A further plant gets a folder of its own. @param {Folder} folder */
function askForPlant({ uploadLimit }) {
  const { body } = openDialog("Another plant");
  const name = h("input", { required: true, pattern: "[^.\\/\\\\:*?\"<>\\|][^\\/\\\\:*?\"<>\\|]*" });
  const take = async (/** @type {File[]} */ files) => {
    if (name.reportValidity()) location.assign(await upload(files, name.value.trim(), uploadLimit));
  };
  body.append(
    field("Name", name, "Its files are kept in a folder of this name."),
    h("div", { class: "actions" }, filePicker("Choose its orders", take, { class: "button primary" })),
  );
  name.focus();
}
