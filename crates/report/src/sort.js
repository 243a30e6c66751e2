// A click on a heading, or Enter, sorts its table. Cells that begin with a number sort by it, and come first.

/** @param {HTMLTableCellElement} heading */
function sortBy(heading) {
  const [head, ...rows] = heading.closest("table")?.rows ?? [];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const cells = rows.map((row) => {
    const text = row.cells[heading.cellIndex].textContent ?? "";
    return { row, text, value: parseFloat(text.replace(/[,<#]/g, "")) };
  });
  cells.sort((a, b) => {
    const numbersFirst = Number(isFinite(b.value)) - Number(isFinite(a.value));
    return numbersFirst || sign * (a.value - b.value || a.text.localeCompare(b.text, "en", { numeric: true }));
  });
  head.parentElement?.append(...cells.map((cell) => cell.row));
}

for (const heading of document.querySelectorAll("th")) {
  heading.tabIndex = 0;
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", (event) => {
    if (event.key === "Enter") sortBy(heading);
  });
}
