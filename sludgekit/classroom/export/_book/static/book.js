// Every page of the book: what is too wide for it, where a line may break, and what the themes
// leave badly named.
"use strict";

// What scrolls must be reachable by keyboard, and a table says that it has more columns.
const widths = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const scrolls = target.scrollWidth > target.clientWidth + 1;
    target.classList.toggle("scrolls", scrolls);
    if (scrolls) target.tabIndex = 0;
    else target.removeAttribute("tabindex");
  }
});

// Put a new element in the place of these neighbours, with them inside it.
function wrap(tag, className, ...nodes) {
  const wrapper = Object.assign(document.createElement(tag), { className });
  nodes[0].before(wrapper);
  wrapper.append(...nodes);
}

// A browser would start a line with the full stop that follows a formula, or with its "= 0.5".
function holdTogether(math) {
  const after = math.nextSibling;
  const tail = after?.nodeValue?.match(/^([.,;:?)]+| = \S+)/)?.[0];
  if (!tail) return;
  after.splitText(tail.length);
  wrap("span", "unbroken", math, after);
}

// A computed table and its notes are plain text, which has to write a subscript as in "K_s".
function lowerSubscripts(output) {
  const texts = document.createTreeWalker(output, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode;
    const found = text.nodeValue.match(/((?<![\p{L}\d_])(?:\p{L}|MLSS))_([A-Za-z\d]{1,3})\b/u);
    if (!found || text.parentElement.closest("pre, code, math, style, .explorer")) continue;
    const subscript = text.splitText(found.index + found[1].length);
    subscript.deleteData(0, 1);
    subscript.splitText(found[2].length);
    wrap("sub", "", subscript);
  }
}

// On a phone a table of sentences is stacked, so each cell must carry the name of its column.
function nameCells(table) {
  const names = [...table.querySelectorAll("thead th")].map((header) => header.textContent.trim());
  const cells = [...table.querySelectorAll("td")];
  const longest = names.length > 2 ? 40 : 60; // characters that a phone's column can take
  if (!cells.some((cell) => cell.textContent.length > longest)) return;
  table.classList.add("sentences");
  for (const cell of cells) cell.dataset.column = names[cell.cellIndex] ?? "";
}

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector) => document.querySelectorAll(selector);
  all("math[display=inline]").forEach(holdTogether);
  all(".cell_output").forEach(lowerSubscripts);
  all(".pst-scrollable-table-container > table").forEach(nameCells);
  for (const table of all(".cell_output table")) wrap("div", "table-frame", table);
  for (const label of all(".dataframe tbody th")) label.classList.toggle("short", label.textContent.length <= 22);
  for (const wide of all("pre, math[display=block], .table-frame, .pst-scrollable-table-container")) widths.observe(wide);

  // The arrows that open a branch of the side bar have no name.
  for (const arrow of all(".bd-sidebar-primary li > details > summary")) {
    arrow.ariaLabel = `Pages under ${arrow.closest("li").querySelector("a").textContent}`;
  }
  // These have a name that is not their visible words, which foils voice control.
  for (const named of all(".hide > summary, .search-button-field")) named.removeAttribute("aria-label");
});
