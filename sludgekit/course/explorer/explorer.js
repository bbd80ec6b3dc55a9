// What ipywidgets leaves undone in the page. `explorer` is the element that holds one explorer,
// and `numbers.js` comes before this.

// ipywidgets reads "35,000" as 35 and "0,5" as 0.
function enter(readout) {
  const typed = readout.textContent.trim();
  const label = readout.parentElement.querySelector("label").textContent;
  const unit = label.match(/\(([^()]+)\)$/)?.[1]; // the slider's own may be typed too, as in "70%"
  const { number } = readNumber(typed, unit);
  readout.textContent = String(number); // for ipywidgets, which reads it next, and ignores NaN
  delete readout.dataset.edited;
  setTimeout(() => {
    const shown = readout.textContent;
    const outcome = isNaN(number)
      ? `is not a number${unit ? ` in ${unit}` : ""}, so the slider stays at ${shown}`
      : `is not within this slider's range and steps, so it is at ${shown}`;
    tell(readNumber(shown).number === number ? "" : `${label}: “${typed}” ${outcome}.`);
  });
}

function tell(text) {
  const notice = explorer.querySelector(".sludgekit-notice");
  if (notice.textContent !== text) notice.textContent = text;
}

function describe() {
  for (const slider of explorer.querySelectorAll(".widget-slider")) {
    const label = slider.querySelector("label").textContent;
    const [handle, readout] = slider.querySelectorAll("[role=slider], .widget-readout");
    handle.setAttribute("aria-label", label);
    handle.setAttribute("aria-valuetext", readout.textContent);
    readout.setAttribute("role", "textbox");
    readout.setAttribute("aria-label", `${label}, as a number`);
  }
  const verdict = explorer.querySelector(".sludgekit-verdict");
  if (!verdict) return; // not drawn yet
  verdict.setAttribute("role", "status");
  explorer.querySelector(".widget-image")?.setAttribute("alt", verdict.textContent.trim());
  clearTimeout(explorer.checking);
  explorer.checking = setTimeout(checkStill, 1000);
  // A short verdict keeps the room that it has had, or the picture would hop up and down.
  if (verdict.offsetHeight) verdict.style.minHeight = `${Math.min(verdict.offsetHeight, 100)}px`;
}

// The kernel renews the still, but JupyterLab heeds that only in the page that ran the cell. After
// a reload, or once the cell has been moved, we pass each renewal on to the output that is saved.
function relayStills() {
  const panels = [...(window.jupyterapp?.shell.widgets("main") ?? [])];
  const panel = panels.find((each) => each.node.contains(explorer));
  if (!panel?.content?.model?.cells || panel.node.dataset.relayed) return;
  panel.node.dataset.relayed = "yes";
  panel.sessionContext.iopubMessage.connect((_, { header, content: { data, metadata, transient } }) => {
    if (header.msg_type !== "update_display_data") return;
    for (const { outputs } of panel.content.model.cells) {
      for (let i = 1; i < outputs?.length; i++) {
        const view = outputs.get(i - 1).data["application/vnd.jupyter.widget-view+json"];
        if (view?.model_id !== transient.display_id) continue;
        if (outputs.get(i).data["text/html"] === data["text/html"]) continue;
        outputs.set(i, { output_type: "display_data", data, metadata });
      }
    }
  });
}

// A server that does not expose `jupyterapp` allows no relay, so there the reader is told.
function checkStill() {
  const below = explorer.closest(".jp-OutputArea-child")?.nextElementSibling;
  const still = below?.querySelector(".sludgekit-still img");
  if (still && still.alt.trim() !== explorer.querySelector(".sludgekit-verdict").textContent.trim())
    tell("This page was reopened. Run this cell again, or these settings will not be saved.");
}

if (!explorer.dataset.ready) {
  explorer.dataset.ready = "yes";
  const onReadout = (type, act) =>
    explorer.addEventListener(type, (e) => e.target.matches(".widget-readout") && act(e.target, e), true);
  onReadout("input", (readout) => (readout.dataset.edited = "yes"));
  onReadout("keydown", (readout, event) => event.keyCode === 13 && enter(readout));
  onReadout("blur", (readout, event) => {
    event.stopPropagation(); // leaving an edited readout is pressing Enter, and nothing else
    const press = new KeyboardEvent("keydown", { keyCode: 13, bubbles: true });
    if (readout.dataset.edited) readout.dispatchEvent(press);
  });
  for (const type of ["pointerdown", "keydown"]) explorer.addEventListener(type, () => tell(""), true);
  new MutationObserver(describe).observe(explorer, { childList: true, subtree: true });
  describe();
  relayStills();
}
