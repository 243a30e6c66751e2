// Shows the screen that the address names, under the bar that leads to the others.

import { link, problemOf } from "./api.js";
import { showLists } from "./board/lists.js";
import { showBoard } from "./board/screen.js";
import { fixed, h, render } from "./dom.js";
import { showHome } from "./home.js";
import { showSetup } from "./setup/screen.js";
import { showComparison } from "./studies/compare.js";
import { showStudies } from "./studies/list.js";
import { showStudy } from "./studies/screen.js";
import { showTuning } from "./tune.js";
import { busy, clearToasts, problemBox } from "./widgets.js";

/** @import {Screen} from "./api.js" */

/** Each with the tab that it is under. @type {Map<string, {show: Screen, tab: string}>} */
const SCREENS = new Map([
  ["", { show: showHome, tab: "Orders" }],
  ["board", { show: showBoard, tab: "Board" }],
  ["lists", { show: showLists, tab: "Board" }],
  ["setup", { show: showSetup, tab: "Plant" }],
  ["tune", { show: showTuning, tab: "Tune" }],
  ["studies", { show: showStudies, tab: "Studies" }],
  ["study", { show: showStudy, tab: "Studies" }],
  ["compare", { show: showComparison, tab: "Studies" }],
]);

let leaving = new AbortController();

/** The board, the plant and tuning are those of the order file that this tab has opened last. @param {string} current */
function showTabs(current) {
  const orders = sessionStorage.getItem("orders");
  const ofOrders = orders ? [["Board", link("board", { orders })], ["Plant", link("setup", { orders })], ["Tune", link("tune", { orders })]] : [];
  const tabs = [["Orders", link("")], ...ofOrders, ["Studies", link("studies")]];
  render(fixed("nav"), tabs.map(([name, href]) => h("a", { href, "aria-current": name === current && "page" }, name)));
}

async function route() {
  const [, name, search] = /^#?\/?([^?]*)\??(.*)/.exec(location.hash) ?? [];
  const query = Object.fromEntries(new URLSearchParams(search));
  const { show, tab } = SCREENS.get(name) ?? { show: showHome, tab: "Orders" };
  leaving.abort();
  leaving = new AbortController();
  if (query.orders) sessionStorage.setItem("orders", query.orders);
  document.title = `${tab} · shoptune`;
  showTabs(tab);
  clearToasts();
  // A screen that has been left may still get an answer, and then draws into an element that is gone.
  const main = h("main", { tabindex: -1 }, busy("Loading"));
  fixed("main").replaceWith(main);
  main.focus();
  try {
    await show(main, query, leaving.signal);
  } catch (error) {
    main.replaceChildren(h("div", { class: "page" }, problemBox(problemOf(error), h("p", {}, h("a", { href: link("") }, "Back to the orders")))));
  }
}

addEventListener("hashchange", route);
// A browser would leave the page for a file that is dropped where no screen takes it.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
route();
