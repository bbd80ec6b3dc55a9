// Every page of the book: what is too wide for it, and what the themes leave badly named.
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

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector) => document.querySelectorAll(selector);
  for (const table of all(".cell_output table")) {
    const frame = Object.assign(document.createElement("div"), { className: "table-frame" });
    table.replaceWith(frame);
    frame.append(table);
  }
  for (const wide of all("pre, math[display=block], .table-frame, .pst-scrollable-table-container")) widths.observe(wide);

  // The arrows that open a branch of the side bar have no name.
  for (const arrow of all(".bd-sidebar-primary li > details > summary")) {
    arrow.ariaLabel = `Pages under ${arrow.closest("li").querySelector("a").textContent}`;
  }
  // These have a name that is not their visible words, which foils voice control.
  for (const named of all(".hide > summary, .search-button-field")) named.removeAttribute("aria-label");
});
