// The board: a plan's figures, its chart, and the panel beside that.

import { address, get, link, poll } from "../api.js";
import { h, render } from "../dom.js";
import { counted, fileName } from "../format.js";
import { Gantt } from "../timeline/controls.js";
import { keyOf } from "../timeline/plan.js";
import { takeDrops, upload } from "../upload.js";
import { busy, button, clearToasts, problemBox, toast } from "../widgets.js";
import { figureTiles } from "./figures.js";
import { Board } from "./model.js";
import { NEWS, askForNews } from "./news.js";
import { Panel } from "./panel.js";
import { askToPlanAgain, startCard } from "./start.js";

/** In milliseconds, between two looks at the server. */
const PAUSES = { searching: 200, resting: 2000 };

/** @type {import("../api.js").Screen} */
export async function showBoard(main, { orders }, signal) {
  const board = await Board.open(orders);
  const [head, figures, start] = [h("div", { class: "heading" }), h("div", { class: "figures" }), h("div", { class: "page narrow" })];
  const work = h("div", { class: "work" });
  /** @type {{gantt: Gantt, panel: Panel} | null} */
  let parts = null;

  function drawChart() {
    const { shown } = board;
    if (!shown) return;
    if (!parts) {
      const gantt = new Gantt(shown.plan, {
        onSelect: () => parts?.panel.draw(),
        machinesFor: (task) => board.machinesFor(task),
        onMove: async (task, row, time) => {
          clearToasts();
          if (await board.pin(task, row, time)) gantt.chart.select(board.shown?.plan.orders[task.order.index]?.tasks.find((it) => keyOf(it) === keyOf(task)) ?? null);
        },
      });
      parts = { gantt, panel: new Panel(board, gantt.chart) };
      work.append(gantt.element, parts.panel.element);
    }
    const { scene } = parts.gantt.chart;
    scene.now = board.now;
    if (scene.pinned !== shown.pinned) {
      scene.pinned = shown.pinned;
      parts.gantt.setPlan(shown.plan);
    }
    parts.panel.draw();
  }

  function draw() {
    const { shown, state } = board;
    [figures.hidden, work.hidden, head.hidden, start.hidden] = [!shown, !shown, !shown, Boolean(shown)];
    main.ariaBusy = String(board.isBusy);
    if (!shown) return render(start, board.isSearching ? busy("Making a first plan") : startCard(board));
    render(head, heading(board));
    const news = NEWS.map((kind) => button(kind.title, () => askForNews(board, kind), { disabled: !board.isEditable }));
    render(
      figures,
      figureTiles(shown, board.figuresBefore),
      shown.view.machinesFor && h("div", { class: "news", role: "group", "aria-label": "What if" }, news),
      state.problem && problemBox(state.problem),
    );
    drawChart();
  }

  /** @param {KeyboardEvent} event */
  function undoByKey(event) {
    const isInForm = event.target instanceof Element && event.target.closest("input, dialog");
    if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isInForm && board.state.undoable && !board.isSearching) board.undo();
  }

  main.replaceChildren(h("div", { class: "board" }, head, figures, work, start));
  board.onChange = draw;
  draw();
  addEventListener("keydown", undoByKey, { signal });
  takeDrops(signal, async (files) => location.assign(await upload(files, board.state.plant, (await get("folder")).uploadLimit)));
  const look = async () => {
    if (await board.refresh()) toast("The plan has been changed in another tab or by a command. This is the new one.");
    if (parts && parts.gantt.chart.scene.now !== board.now) {
      drawChart();
      parts.gantt.chart.repaint();
    }
  };
  poll(signal, () => (board.isSearching ? PAUSES.searching : PAUSES.resting), look);
}

/** @param {Board} board */
function heading(board) {
  const { orders, state, isBusy, isSearching } = board;
  const title = h("h1", {}, fileName(orders), h("small", {}, [state.plant, !isSearching && (isBusy ? "saving…" : "✓ saved")].filter(Boolean).join(" · ")));
  if (isSearching) {
    return [title, busy(`Searching; ${counted(state.plansFound ?? 0, "plan")} found`), button("Stop and keep the best", () => board.stop(), { key: "stop", class: "button primary" })];
  }
  const workbook = { class: "button primary", href: address("api/board/file", { orders, kind: "xlsx" }), download: `${board.shown?.plan.data.title}.schedule.xlsx` };
  return [
    title,
    button(state.undoable ? `Undo: ${state.undoable}` : "Undo", () => board.undo(), { class: "button undo", disabled: !state.undoable, title: "Ctrl+Z" }),
    button("Plan again…", () => askToPlanAgain(board)),
    h("a", { class: "button", href: link("lists", { orders }) }, "Dispatch lists"),
    h("a", workbook, "Download the workbook"),
  ];
}
