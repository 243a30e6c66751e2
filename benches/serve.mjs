// How quick the page of `shoptune serve` is, in headless Chromium at 1280 by 720 with no graphics card.
//
//     cargo build --release && npm ci && SHOPTUNE=target/release/shoptune node benches/serve.mjs [scroll] [drag] [study]

import { Scratch, drag, launchBrowser, pointAtOperation } from "../tests/browser/support.mjs";

const COLOURS = ["White", "Cream", "Grey", "Yellow", "Red", "Green", "Blue", "Black"];
/** A Monday that is long past. While a plan is running, its first operations cannot be dragged. */
const ORDERS = "orders/2020-03-02.csv";
const FRAMES = 200;
const DRAGS = 30;
const OPENINGS = 5;

/** The median, the 95th percentile and the largest. */
function spread(milliseconds) {
  const sorted = milliseconds.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.ceil(share * sorted.length) - 1].toFixed(0);
  return `median ${at(0.5)} ms, 95% within ${at(0.95)} ms, longest ${at(1)} ms`;
}

/** A flow plant with two shifts, changeovers at every stage and due dates, planned for `time`. */
async function plannedPlant(scratch, { orders, stages, machines, time }) {
  let state = 1;
  const random = (below) => (state = (state * 48271) % 2147483647) % below;
  const names = Array.from({ length: stages }, (_, stage) => `Stage ${stage + 1}`);
  // An operation and its changeover take about 50 minutes, and a week has 80 open hours.
  const days = Math.ceil((((orders / machines + stages) * 50) / 60 / 80) * 7);
  const due = () => new Date(Date.UTC(2020, 2, 2 + random(days + 1))).toISOString().slice(0, 10);
  const row = (_, order) => [100000 + order, COLOURS[random(COLOURS.length)], due(), ...names.map(() => 10 + random(70))].join();
  scratch.write(ORDERS, [["Order", "Colour", "Due", ...names].join(), ...Array.from({ length: orders }, row)].join("\n"));
  const plant = {
    problem: "hybrid-flow-shop",
    unit: "minutes",
    stages: names,
    factories: [{ name: "Main", machines: names.map(() => machines) }],
    columns: { job: "Order", family: "Colour", due: "Due" },
    setups: { default: 15 },
    timezone: "Europe/Berlin",
    start: "06:00",
    shifts: [{ days: "Mon-Fri", from: "06:00", to: "22:00" }],
  };
  scratch.write("plant.yaml", JSON.stringify(plant));
  await scratch.shoptune("solve", ORDERS, "--time", time, "--out", "plan");
}

async function openBoard(scratch, browser) {
  const page = await scratch.open(browser, `${(await scratch.serve()).address}#/board?orders=${ORDERS}`);
  await page.getByText("✓ saved").waitFor();
  return page;
}

/** The time from one frame to the next, while the chart moves in every frame. A display shows one every 17 ms. */
async function scroll(scratch, browser) {
  await plannedPlant(scratch, { orders: 2000, stages: 10, machines: 4, time: "2s" });
  const page = await openBoard(scratch, browser);
  const frames = (isSideways) =>
    page.evaluate(
      async ([isSideways, count]) => {
        const [canvas, times] = [document.querySelector(".work canvas"), []];
        for (let frame = 0; frame <= count; frame++) {
          const step = frame % 50 < 25 ? 20 : -20;
          if (isSideways) canvas.dispatchEvent(new WheelEvent("wheel", { deltaX: step }));
          else canvas.parentElement.scrollTop += step;
          times.push(await new Promise(requestAnimationFrame));
        }
        return times.slice(1).map((time, index) => time - times[index]);
      },
      [isSideways, FRAMES],
    );
  console.log(`A frame, scrolling down the whole of 20,000 operations: ${spread(await frames(false))}`);
  for (let zoom = 0; zoom < 3; zoom++) await page.getByRole("button", { name: "Zoom in" }).click();
  console.log(`A frame, scrolling sideways through a quarter of them: ${spread(await frames(true))}`);
  await page.getByRole("button", { name: "Read labels" }).click();
  console.log(`A frame, scrolling sideways with readable labels: ${spread(await frames(true))}`);
}

/** From the mouse button's release to the frame that shows the saved new plan, or the rule against it. Each drag is undone. */
async function dragging(scratch, browser) {
  await plannedPlant(scratch, { orders: 200, stages: 4, machines: 3, time: "2s" });
  const [page, times] = [await openBoard(scratch, browser), []];
  let refused = 0;
  for (let index = 0; index < DRAGS; index++) {
    const row = index % 12;
    const pointed = await pointAtOperation(page, row, 200 + 15 * index);
    await page.evaluate(() => {
      const main = document.querySelector("main");
      window.answered = new Promise((resolve) => {
        const onRelease = ({ timeStamp }) => {
          const look = () => main.ariaBusy === "false" && requestAnimationFrame(() => resolve(performance.now() - timeStamp));
          new MutationObserver(look).observe(main, { attributeFilter: ["aria-busy"] });
        };
        addEventListener("pointerup", onRelease, { once: true, capture: true });
      });
    });
    // Later, and every other time to the next machine of its stage.
    await drag(page, pointed, 40, (index % 2) * (row % 3 === 2 ? -1 : 1) * pointed.laneHeight);
    times.push(await page.evaluate(() => window.answered));
    const undo = page.getByRole("button", { name: /^Undo: / });
    if (await undo.isVisible()) await undo.click().then(() => undo.waitFor({ state: "hidden" }));
    else refused++;
  }
  console.log(`A drag among 200 orders of 4 operations: ${spread(times)}; ${refused} of ${DRAGS} were refused`);
}

/** From the address to the drawn page, each time on a server that has not read the study yet. */
async function study(scratch, browser) {
  await scratch.shoptune("generate", "dabfsp-makespan", "--jobs", "8", "--machines", "2", "--factories", "2", "--products", "2", "--count", "10", "--out", "set");
  const levels = (first, step) => Array.from({ length: 10 }, (_, level) => Number((first + level * step).toFixed(2)));
  const parameters = { popsize: levels(2, 2), phi: levels(0.05, 0.05), gamma: levels(0.05, 0.1) };
  scratch.write("study.yaml", JSON.stringify({ solver: "qlhhea", train: ["set"], strategy: "factorial", repeats: 10, parameters, run_budget: { work: 1 } }));
  const { runs } = JSON.parse(await scratch.shoptune("tune", "study.yaml", "--out", "large", "--json"));
  const [overviews, tables] = [[], []];
  for (let opening = 0; opening < OPENINGS; opening++) {
    const [server, page] = [await scratch.serve(), await scratch.open(browser, "about:blank")];
    const began = performance.now();
    await page.goto(`${server.address}#/study?study=large`);
    await page.getByText("Leading configurations").waitFor();
    overviews.push(performance.now() - began);
    await page.getByRole("link", { name: "Explore" }).click();
    await page.getByRole("button", { name: "Runs", exact: true }).click();
    await page.getByText(`${runs.toLocaleString("en")} runs`).waitFor();
    await page.evaluate(() => new Promise(requestAnimationFrame));
    tables.push(performance.now() - began);
    await page.goto("about:blank");
  }
  console.log(`Opening a study of ${runs.toLocaleString("en")} runs: ${spread(overviews)}`);
  console.log(`That, and two clicks on to the table and the plots of all its runs: ${spread(tables)}`);
}

const BENCHMARKS = { scroll, drag: dragging, study };
const browser = await launchBrowser();
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS)) {
  let cleanUp;
  try {
    await BENCHMARKS[name](new Scratch({ after: (work) => (cleanUp = work) }), browser);
  } finally {
    await cleanUp?.();
  }
}
await browser.close();
