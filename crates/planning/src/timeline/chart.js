"use strict";
// Users' text reaches the page through textContent and fillText alone.
addEventListener("DOMContentLoaded", () => {
  const element = (id) => document.getElementById(id);
  const plan = JSON.parse(element("data").textContent);
  const [canvas, view, tip] = ["chart", "view", "tip"].map(element);
  const context = canvas.getContext("2d");

  // Sizes are in pixels.
  const LANE = 28, AXIS = 40, BAR_MARGIN = 4, FONT = "11px system-ui, Helvetica, Arial, sans-serif";
  const NARROWEST_LABEL = 18, TICK_SPACING = 70, ZOOM_STEP = 1.6, DEEPEST_ZOOM = 1e5;
  const CLOSED = "#e4e7eb", CHANGEOVER = "#52606d", LATE = "#c81e1e", INK = "#1f2933", GRID = "#cbd2d9", EDGE = "#7b8794";
  const DAY = 86400, WEEK = 7 * DAY, MONDAY_1970 = 4 * DAY;
  const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200, DAY, WEEK, 4 * WEEK, 52 * WEEK];
  const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

  context.font = FONT;
  // The golden angle keeps neighbouring numbers far apart in hue.
  const pastelOf = (colour) => `hsl(${(200 + colour * 137.5) % 360} 62% ${76 + (colour % 3) * 4}%)`;
  const namedColour = ({ family, colour }) => (family ? plan.namedColours[colour] : null);
  const fillOf = (owner) => namedColour(owner)?.fill ?? pastelOf(owner.colour);
  for (const order of plan.orders) {
    order.text = [order.name, order.family ?? "", ...order.details].join("\n").toLowerCase();
    order.tasks = [];
  }
  plan.lanes.forEach((lane, row) => {
    lane.tasks = lane.tasks.map(([index, start, end, changeoverStart, changeover, work, facts]) => {
      // A plant with rules has further `facts`, such as a step's own family and what it needs.
      const order = plan.orders[index], { family, colour } = order;
      const task = { order, family, colour, start, end, changeoverStart, changeover, work, row, lane, ...facts };
      task.fill = task.isChangeover ? CHANGEOVER : fillOf(task);
      task.named = task.isChangeover ? null : namedColour(task);
      task.label = task.step ? `${order.name}/${task.step}` : order.name;
      task.width = context.measureText(task.label).width;
      task.order.tasks.push(task);
      return task;
    });
    lane.closed = lane.closed.map(([start, end]) => ({ start, end }));
    lane.label = lane.name.startsWith(lane.group) ? lane.name : `${lane.group} · ${lane.name}`;
  });
  const allFolds = plan.folds.periods.map(([start, end]) => ({ start, end }));
  let saved = 0;
  for (const fold of allFolds) {
    fold.position = fold.start - saved;
    saved += fold.end - fold.start - plan.folds.width;
  }

  // The other view: a lane per order, the first due first. Its bars are named after their machines.
  const orderLanes = plan.orders.filter((order) => order.tasks.length).map((order) => {
    const own = order.tasks.filter((task) => task.row < plan.machines).sort((a, b) => a.start - b.start);
    const asStep = (task) => ({ ...task, label: task.lane.name, width: context.measureText(task.lane.name).width, isStep: true });
    return { order, label: order.name, group: order.promised, closed: allFolds, tasks: own.map(asStep) };
  });
  const dueOf = (lane) => lane.order.due ?? Number.MAX_VALUE;
  orderLanes.sort((a, b) => dueOf(a) - dueOf(b) || a.tasks.at(-1).end - b.tasks.at(-1).end);

  // ---- Folded time. A position is a time, less what the folds before it have saved.

  let folds = allFolds;

  function positionOf(time) {
    const index = firstEndingFrom(folds, time), fold = folds[index], before = folds[index - 1];
    if (fold?.start < time) return fold.position + (plan.folds.width * (time - fold.start)) / (fold.end - fold.start);
    return before ? before.position + plan.folds.width + time - before.end : time;
  }

  function timeOf(position) {
    const fold = folds.findLast((own) => own.position <= position), passed = position - fold?.position;
    if (!fold) return position;
    if (passed < plan.folds.width) return fold.start + (passed / plan.folds.width) * (fold.end - fold.start);
    return fold.end + passed - plan.folds.width;
  }

  const isFolded = (time) => folds.some((fold) => fold.start < time && time < fold.end);

  // What is in view: the lanes, the position at the left edge, and the pixels per unit of it.
  let lanes = [], left = 0, end = 1, first = 0, scale = 0, width = 0, height = 0;
  let marked = null, hovered = null, isDrawAsked = false;
  const x = (time) => left + (positionOf(time) - first) * scale;
  const positionAt = (pixel) => first + (pixel - left) / scale;
  const timeAt = (pixel) => timeOf(positionAt(pixel));
  // The view by order shows no changeovers.
  const beginning = (task) => (task?.isStep ? task.start : task?.changeoverStart);
  const wholeScale = () => Math.max(1, width - left - 12) / end;

  // ---- Times in words

  const number = (value) => String(Math.round(value * 100) / 100);
  const two = (value) => String(value).padStart(2, "0");
  const dayText = (date) => `${WEEKDAYS[date.getUTCDay()]} ${date.toISOString().slice(0, 10)}`;
  const timeText = (date) =>
    `${two(date.getUTCHours())}:${two(date.getUTCMinutes())}${date.getUTCSeconds() ? ":" + two(date.getUTCSeconds()) : ""}`;

  function moment(time) {
    if (!plan.clock) return number(time);
    const stretch = plan.clock.findLast((own) => own.from <= time) ?? plan.clock[0];
    const date = new Date(1000 * Math.round(stretch.local + (time - stretch.from) * plan.unit.seconds));
    return `${dayText(date)} ${timeText(date)}`;
  }

  function duration(time) {
    if (!plan.unit) return number(time);
    const minutes = (time * plan.unit.seconds) / 60;
    if (minutes < 1) return `${number(60 * minutes)} s`;
    return minutes < 120 ? `${number(minutes)} min` : `${number(Math.round(minutes / 6) / 10)} h`;
  }

  // The moments in view at which the wall clock shows a multiple of `step` seconds.
  function clockMarks(step) {
    const marks = [], seconds = plan.unit.seconds, origin = step >= WEEK ? MONDAY_1970 : 0;
    plan.clock.forEach((stretch, index) => {
      const earliest = timeAt(left) - step / seconds, from = index ? Math.max(stretch.from, earliest) : earliest;
      const until = Math.min(plan.clock[index + 1]?.from ?? Infinity, timeAt(width));
      let local = origin + Math.ceil((stretch.local + (from - stretch.from) * seconds - origin) / step) * step;
      for (let time; (time = stretch.from + (local - stretch.local) / seconds) < until; local += step) {
        marks.push({ time, date: new Date(1000 * local) });
      }
    });
    return marks;
  }

  // The marks of the axis's upper and lower line.
  function axisMarks() {
    const least = TICK_SPACING / scale;
    if (!plan.clock) {
      const power = 10 ** Math.floor(Math.log10(least));
      const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least), lower = [];
      for (let index = Math.ceil(timeAt(left) / step); x(index * step) < width; index++) {
        lower.push({ time: index * step, text: String(+(index * step).toPrecision(12)) });
      }
      return { upper: [{ time: timeAt(left), text: plan.unit?.name ?? "" }], lower: unfolded(lower) };
    }
    const stepFor = (seconds) => CLOCK_STEPS.find((step) => step >= seconds) ?? Math.ceil(seconds / WEEK) * WEEK;
    const step = stepFor(0.7 * least * plan.unit.seconds);
    const short = (date) => (step < DAY ? timeText(date) : `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`);
    return {
      upper: clockMarks(stepFor(Math.max(DAY, 1.5 * least * plan.unit.seconds))).map(({ time, date }) => ({ time, text: dayText(date) })),
      lower: unfolded(clockMarks(step).map(({ time, date }) => ({ time, text: short(date) })), step >= DAY),
    };
  }

  // Of marks that a fold brings together, the last stays. A time of day in a fold is left out, but a day begins in one.
  function unfolded(marks, areDays = false) {
    const open = marks.filter(({ time }) => areDays || !isFolded(time));
    return open.filter(({ time }, index) => !open[index + 1] || x(open[index + 1].time) - x(time) >= TICK_SPACING / 2);
  }

  // ---- Drawing

  // Of items in the order of time, the index of the first that ends at `time` or later.
  function firstEndingFrom(items, time) {
    let low = 0, high = items.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (items[middle].end < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  // Calls `paint` with the left edge and the width of each part of a stretch in which the machine is open.
  // Work that also pauses for its people comes with its `parts`.
  function eachOpenPart(lane, start, end, parts, paint) {
    const part = (from, to) => {
      const edge = Math.max(left - 2, x(from));
      if (x(to) >= left) paint(edge, Math.max(1, Math.min(width + 2, x(to)) - edge));
    };
    if (parts) return parts.forEach(([from, to]) => part(from, to));
    for (let index = firstEndingFrom(lane.closed, start); lane.closed[index]?.start < end; index++) {
      if (lane.closed[index].start > start) part(start, lane.closed[index].start);
      start = Math.max(start, lane.closed[index].end);
    }
    if (start <= end) part(start, end);
  }

  // A label that does not fit loses its step, and then keeps the name's end, which is where order numbers differ.
  function drawLabel({ order, label, width, named, isStep }, edge, room, y) {
    const kept = Math.floor((label.length * (room - 3)) / width);
    context.fillStyle = named?.isDark ? "white" : INK;
    context.fillText(kept >= label.length ? label : isStep ? label.slice(0, kept) : order.name.slice(-Math.max(1, kept)), edge + room / 2, y, room);
  }

  function drawTask(task, top) {
    const { order, lane } = task, tall = LANE - 2 * BAR_MARGIN;
    context.globalAlpha = !marked || marked.has(order) ? 1 : 0.15;
    if (task.changeover * scale > 0.3 && !task.isStep) {
      context.fillStyle = CHANGEOVER;
      const until = lane.closed.length ? task.start : task.changeoverStart + task.changeover;
      eachOpenPart(lane, task.changeoverStart, until, task.changeoverParts, (edge, room) => context.fillRect(edge, top + tall / 4, room, tall / 2));
    }
    eachOpenPart(lane, task.start, task.end, task.parts, (edge, room) => {
      // White and grey need an edge.
      const inset = task.named && room > 4 ? 1 : 0;
      context.fillStyle = EDGE;
      if (inset) context.fillRect(edge, top, room - 1, tall);
      context.fillStyle = task.fill;
      context.fillRect(edge + inset, top + inset, (room > 3 ? room - 1 : room) - 2 * inset, tall - 2 * inset);
      if (order.late > 0 && !task.isChangeover) {
        context.fillStyle = LATE;
        context.fillRect(edge, top + tall + 1, room > 3 ? room - 1 : room, 3);
      }
      if (order === hovered || (marked?.size === 1 && marked.has(order))) context.strokeRect(edge, top, room, tall);
      if (room >= NARROWEST_LABEL && !task.isChangeover) drawLabel(task, edge, room, top + tall / 2);
    });
  }

  function drawLane(lane, top) {
    context.fillStyle = CLOSED;
    for (let index = firstEndingFrom(lane.closed, timeAt(left)); x(lane.closed[index]?.start) < width; index++) {
      const edge = Math.max(left, x(lane.closed[index].start));
      context.fillRect(edge, top, Math.min(width, x(lane.closed[index].end)) - edge, LANE);
    }
    for (let index = firstEndingFrom(lane.tasks, timeAt(left)); x(beginning(lane.tasks[index])) < width; index++) {
      drawTask(lane.tasks[index], top + BAR_MARGIN);
    }
    context.globalAlpha = 1;
    context.fillStyle = lane.order?.late > 0 ? LATE : INK;
    if (lane.order?.due != null) context.fillRect(x(lane.order.due) - 1, top, 2, LANE);
  }

  function drawAxis({ upper, lower }) {
    context.fillStyle = "white";
    context.fillRect(0, 0, width, AXIS);
    context.fillStyle = INK;
    upper.forEach(({ time, text }, index) => {
      // A day's name stays in view for as long as some of the day does.
      const next = upper[index + 1] ? x(upper[index + 1].time) : Infinity;
      const edge = Math.max(left, x(time)) + 3;
      if (edge + context.measureText(text).width < next) context.fillText(text, edge, 11);
      if (x(time) >= left && plan.clock) context.fillRect(x(time), 2, 1, 18);
    });
    for (const { time, text } of lower) if (x(time) >= left) context.fillText(text, x(time) + 3, 30);
    context.fillRect(0, AXIS - 1, width, 1);
  }

  function draw() {
    isDrawAsked = false;
    const marks = axisMarks(), rows = [];
    for (let row = Math.floor(view.scrollTop / LANE); row < lanes.length && row * LANE < view.scrollTop + height; row++) {
      rows.push({ lane: lanes[row], top: AXIS + row * LANE - view.scrollTop, isFirst: lanes[row - 1]?.group !== lanes[row].group });
    }
    const depth = Math.min(height, AXIS + lanes.length * LANE - view.scrollTop);
    context.clearRect(0, 0, width, height);
    Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle", strokeStyle: INK, lineWidth: 2, fillStyle: GRID });
    for (const { time } of marks.lower) context.fillRect(Math.round(x(time)), 0, 1, depth);
    for (const { lane, top } of rows) drawLane(lane, top);
    if (hovered?.due != null) {
      context.fillStyle = LATE;
      context.fillRect(x(hovered.due) - 1, 0, 2, depth);
    }
    context.textAlign = "left";
    context.fillStyle = "white";
    context.fillRect(0, 0, left, height);
    for (const { lane, top, isFirst } of rows) {
      context.fillStyle = lane.order?.late > 0 ? LATE : INK;
      context.fillText(lane.label, 10, top + LANE / 2, left - 16);
      context.fillStyle = "#9aa5b1";
      if (isFirst) context.fillRect(0, top, width, 1);
    }
    drawAxis(marks);
  }

  function redraw() {
    scale = Math.min(Math.max(scale, wholeScale()), DEEPEST_ZOOM * wholeScale());
    first = Math.max(0, Math.min(first, end - (width - left - 12) / scale));
    if (!isDrawAsked) requestAnimationFrame(draw);
    isDrawAsked = true;
  }

  function resize() {
    const wasWhole = scale <= wholeScale();
    [width, height] = [view.clientWidth, view.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    element("rest").style.height = `${Math.max(0, AXIS + lanes.length * LANE - height)}px`;
    if (wasWhole) scale = wholeScale();
    redraw();
  }

  // ---- What the reader does

  // Lays the chart out as the boxes say, and shows the whole plan.
  function arrange() {
    const isByOrder = element("by-order").checked;
    lanes = isByOrder ? orderLanes.filter((lane) => !marked || marked.has(lane.order)) : plan.lanes;
    folds = element("fold").checked ? allFolds : [];
    left = 20 + Math.min(220, lanes.reduce((widest, lane) => Math.max(widest, context.measureText(lane.label).width), 40));
    [end, scale, view.scrollTop] = [positionOf(plan.end) || 1, 0, 0];
    dueLegend.hidden = !isByOrder || lanes.every((lane) => lane.order.due == null);
    resize();
  }

  function zoom(factor, pixel = (left + width) / 2) {
    const fixed = positionAt(pixel);
    scale = Math.min(Math.max(scale * factor, wholeScale()), DEEPEST_ZOOM * wholeScale());
    first = fixed - (pixel - left) / scale;
    redraw();
  }

  // So far that nine bars in ten have room for their whole name.
  function zoomToLabels() {
    const needs = lanes.flatMap((lane) => lane.tasks).filter((task) => task.work > 0 && !task.isChangeover).map((task) => (task.width + 6) / task.work);
    zoom((needs.sort((a, b) => a - b)[Math.floor(0.9 * needs.length)] ?? scale) / scale, left);
  }

  function taskAt(event) {
    const lane = lanes[Math.floor((event.offsetY - AXIS + view.scrollTop) / LANE)];
    if (!lane || event.offsetX < left || event.offsetY < AXIS) return null;
    const task = lane.tasks[firstEndingFrom(lane.tasks, timeAt(event.offsetX - 0.5))];
    return task && x(beginning(task)) <= event.offsetX + 1 ? task : null;
  }

  function showTip(task, event) {
    tip.style.display = task ? "block" : "none";
    if (!task) return;
    const { order } = task, table = document.createElement("table"), name = document.createElement("b");
    const facts = [
      [task.isChangeover ? "Changeover for operation" : "Operation", task.step && `${task.step}${task.stepName ? ` (${task.stepName})` : ""}`],
      ["Machine", task.machine ?? task.lane.label],
      ["Mode", task.mode],
      ["Needs", task.needs],
      ["Family", task.family],
      ["Changeover", task.changeover > 0 && `${duration(task.changeover)}, from ${moment(task.changeoverStart)}`],
      ["Changeover crew", task.crew],
      ["Start", moment(task.start)],
      ["End", moment(task.end)],
      ["Work", duration(task.work)],
      ["Promised", order.promised],
      ["Late by", order.late > 0 && duration(order.late)],
      ...order.details.map((text, column) => [plan.columns[column], text]),
    ];
    for (const fact of facts.filter(([, text]) => text)) {
      const row = table.insertRow();
      for (const text of fact) row.insertCell().textContent = text;
    }
    name.textContent = order.name;
    tip.replaceChildren(name, table);
    const beside = (at, size, room) => Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size);
    tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
    tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
  }

  function showOrder(order) {
    const from = positionOf(Math.min(...order.tasks.map((task) => task.changeoverStart)));
    const to = positionOf(Math.max(...order.tasks.map((task) => task.end)));
    scale = (width - left) / (1.2 * (to - from || end));
    first = from - 0.1 * (to - from);
    view.scrollTop = Math.min(...order.tasks.map((task) => task.row)) * LANE;
  }

  // An order's exact name finds it alone. Other text finds all that have it in their name, family or details.
  function search() {
    const text = element("search").value.trim().toLowerCase(), isLateOnly = element("late").checked;
    const candidates = plan.orders.filter((order) => order.tasks.length && (!isLateOnly || order.late > 0));
    const exact = candidates.filter((order) => order.name.toLowerCase() === text);
    const found = exact.length ? exact : candidates.filter((order) => order.text.includes(text));
    marked = text || isLateOnly ? new Set(found) : null;
    element("found").textContent = !marked ? "" : found.length === 1 ? `Found ${found[0].name}` : `${found.length} orders`;
    if (element("by-order").checked) arrange();
    if (marked?.size === 1) showOrder(found[0]);
    redraw();
  }

  function addLegend(text, style) {
    const entry = document.createElement("span"), swatch = document.createElement("i");
    Object.assign(swatch.style, style);
    entry.append(...(style ? [swatch] : []), text);
    return element("legend").appendChild(entry);
  }

  canvas.addEventListener("pointermove", (event) => {
    if (event.buttons) first -= event.movementX / scale;
    const task = event.buttons ? null : taskAt(event);
    showTip(task, event);
    if (event.buttons || task?.order !== hovered) redraw();
    hovered = task?.order;
  });
  canvas.addEventListener("pointerleave", () => {
    showTip((hovered = null));
    redraw();
  });
  canvas.addEventListener("dblclick", (event) => zoom(ZOOM_STEP ** 2, event.offsetX));
  canvas.addEventListener("wheel", (event) => {
    const canScroll = view.scrollHeight > view.clientHeight;
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) first += (event.deltaX || event.deltaY) / scale;
    else if (event.ctrlKey || event.metaKey || !canScroll) zoom(ZOOM_STEP ** (-event.deltaY / 100), event.offsetX);
    else return;
    event.preventDefault();
    redraw();
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    first += ({ ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key] ?? 0) * width / scale;
    zoom({ "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key] ?? 1);
  });
  view.addEventListener("scroll", redraw);
  element("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
  element("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
  element("fit").addEventListener("click", () => zoom(0));
  element("readable").addEventListener("click", zoomToLabels);
  for (const id of ["search", "late"]) element(id).addEventListener("input", search);
  for (const id of ["by-order", "fold"]) element(id).addEventListener("input", arrange);

  document.title = element("title").textContent = plan.title;
  element("summary").textContent = plan.summary;
  const families = new Map(plan.orders.filter((order) => order.family).map((order) => [order.family, fillOf(order)]));
  for (const lane of plan.lanes) for (const task of lane.tasks) if (task.family) families.set(task.family, fillOf(task));
  // More would crowd out the chart.
  if (families.size <= 16) families.forEach((background, name) => addLegend(name, { background, border: `1px solid ${EDGE}` }));
  if (plan.lanes.some((lane) => lane.tasks.some((task) => task.changeover))) addLegend("changeover", { background: CHANGEOVER, height: "6px" });
  if (plan.lanes.some((lane) => lane.closed.length)) addLegend("closed", { background: CLOSED });
  if (plan.orders.some((order) => order.late > 0)) addLegend("late order", { border: `1px solid ${GRID}`, borderBottom: `4px solid ${LATE}` });
  const dueLegend = addLegend("due", { background: INK, width: "2px" });
  addLegend("Drag to move; Ctrl and the wheel to zoom.");
  element("folding").hidden = !allFolds.length;
  element("by-order").checked = location.hash === "#orders";
  arrange();
  new ResizeObserver(resize).observe(view);
});
