// Every page of the book: what is too wide for it, where a line may break, and what the themes
// leave badly named.
"use strict";

// Lengths in characters.
const PHONE_COLUMN = 35; // the most that a table's column takes well on a phone
const PHONE_WORD = 25; // the longest word of code that is kept whole, as "--csv" must be
const SHORT_CELL = 10; // of a computed table, as a date is: it never wraps
const LONG_CELL = 22; // beyond this it wraps on any screen, and not only on a phone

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

// MathML never breaks a line. So equations that stand side by side become a row that can wrap.
function separate(math) {
  const terms = [...math.firstElementChild.children];
  const isGap = (term) => term.matches("mspace:is([width='1em'], [width='2em'])");
  if (!terms.some(isGap)) return;
  const parts = [[]];
  for (const term of terms) {
    const part = parts.at(-1);
    if (isGap(term) && part.length > 1) parts.push([]); // a lone "⟹" goes with what follows
    else if (part.length || !isGap(term)) part.push(term);
  }
  const equations = parts.map((part) => {
    const equation = math.cloneNode();
    equation.append(...part);
    return equation;
  });
  math.replaceWith(...equations);
  wrap("div", "equations", ...equations);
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
  if (cells.every((cell) => cell.textContent.length <= PHONE_COLUMN)) return;
  table.classList.add("sentences");
  for (const cell of cells) cell.dataset.column = names[cell.cellIndex]?.replace(/[^?]$/, "$&:") ?? "";
}

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector) => document.querySelectorAll(selector);
  all("math[display=inline]").forEach(holdTogether);
  all("math[display=block]").forEach(separate);
  all(".cell_output").forEach(lowerSubscripts);
  all(".pst-scrollable-table-container > table").forEach(nameCells);
  for (const table of all(".cell_output table")) wrap("div", "table-frame", table);
  for (const cell of all(".dataframe tbody :is(th, td)")) {
    cell.classList.toggle("short", cell.textContent.length <= SHORT_CELL);
    cell.classList.toggle("long", cell.textContent.length > LONG_CELL);
  }
  for (const word of all("code > .pre")) word.classList.toggle("unbroken", word.textContent.length <= PHONE_WORD);
  for (const printed of all(".cell_output pre")) printed.classList.toggle("columns", /\S {2,}\S/.test(printed.textContent));
  for (const wide of all("pre, math[display=block], .table-frame, .pst-scrollable-table-container")) widths.observe(wide);

  // A module's name may break after a dot, and not within a word.
  for (const { firstChild: title } of all(".bd-article h1")) {
    if (!title.nodeValue?.startsWith("sludgekit.")) continue;
    title.replaceWith(...title.nodeValue.split(/(?<=\.)/).flatMap((part) => [part, document.createElement("wbr")]));
  }

  // The arrows that open a branch of the side bar have no name.
  for (const arrow of all(".bd-sidebar-primary li > details > summary")) {
    arrow.ariaLabel = `Pages under ${arrow.closest("li").querySelector("a").textContent}`;
  }
  // These have a name that is not their visible words, which foils voice control.
  for (const named of all(".hide > summary, .search-button-field")) named.removeAttribute("aria-label");
});
