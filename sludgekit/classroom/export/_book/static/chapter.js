// A chapter's page. It holds no model: each picture, sentence and verdict is looked up in
// `window.record`, which the export made by running the notebook. With no record, the stills stay.
"use strict";

function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("aria-") || name === "role") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children);
  return made;
}

const smallest = (items, cost) => items.reduce((a, b) => (cost(b) < cost(a) ? b : a));

// ---- Explorers. A control shows the frame on screen, and changes only when the next has loaded.

const TRACK = 1000; // a slider's length, in its own units

function along(control, value) {
  if (control.options) return value / Math.max(control.options.length - 1, 1);
  const scale = control.log ? Math.log : Number;
  return (scale(value) - scale(control.low)) / (scale(control.high) - scale(control.low));
}

const reading = (control, value) =>
  control.options?.[value] ?? value.toLocaleString("en-US", { maximumSignificantDigits: 6 });

class Explorer {
  constructor(box, record, folder) {
    this.controls = record.controls;
    this.frames = record.frames.map(([values, picture, sentence]) => {
      return { values, url: new URL(picture, folder).href, sentence };
    });
    this.shown = this.wanted = this.frames[0];
    this.pictures = new Map();
    this.image = box.querySelector("img");
    this.sentence = box.querySelector(".verdict span");
    this.sentence.setAttribute("role", "status");
    this.notice = element("p", { className: "notice", role: "status" });
    this.rows = this.controls.map((control, n) => (control.options ? this.choice(n) : this.slider(n)));

    const reset = element("button", { type: "button", onclick: () => this.reset() }, "Reset");
    const panel = element("div", { className: "controls" }, ...this.rows.map((row) => row.box), reset);
    box.prepend(panel);
    box.classList.toggle("report", record.sheet);
    box.querySelector(".settings").replaceWith(this.notice);
    if (record.sheet) {
      const words = "This shows the example. A sheet of your own needs the notebook.";
      box.append(element("p", { className: "settings" }, words));
    }
    this.show(this.shown);
  }

  slider(n) {
    const control = this.controls[n];
    const input = element("input", { type: "range", max: TRACK, "aria-label": control.label });
    const [value, marks] = [element("b"), element("div", { className: "marks" })];
    const step = (way, sign, word) => {
      const onclick = () => this.move(n, along(control, this.wanted.values[n]), way);
      // The arrow keys do this job, so these are for fingers.
      return element("button", { type: "button", tabIndex: -1, onclick, "aria-label": `${word} ${control.label}` }, sign);
    };
    let dragged = false;
    input.onpointerdown = input.ontouchstart = () => (dragged = true);
    input.onchange = input.onblur = () => (dragged = false);
    input.onkeydown = (event) => {
      const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      dragged = false;
      if (!way || event.altKey || event.metaKey) return;
      event.preventDefault();
      this.move(n, along(control, this.wanted.values[n]), way);
    };
    input.oninput = () => {
      const place = input.value / TRACK;
      const way = Math.sign(input.value - Math.round(along(control, this.shown.values[n]) * TRACK));
      this.move(n, place, dragged ? 0 : way);
    };
    const box = element(
      "div", { className: "control" },
      element("div", { className: "name", "aria-hidden": "true" }, element("span", {}, control.label), value),
      step(-1, "−", "Lower"), element("div", { className: "track" }, marks, input), step(1, "+", "Raise"),
    );
    box.onpointerenter = input.onfocus = () => this.line(n, this.shown).forEach((frame) => this.load(frame));
    const show = (frame) => {
      input.value = Math.round(along(control, frame.values[n]) * TRACK);
      input.setAttribute("aria-valuetext", (value.textContent = reading(control, frame.values[n])));
      const places = this.line(n, frame).map((each) => 100 * along(control, each.values[n]));
      marks.replaceChildren(...places.map((place) => element("i", { style: `left: ${place}%` })));
    };
    return { box, show };
  }

  choice(n) {
    const { label, options } = this.controls[n];
    const isSwitch = options.join() === "off,on";
    const input = isSwitch
      ? element("input", { type: "checkbox" })
      : element("select", {}, ...options.map((option) => element("option", {}, option)));
    input.onchange = () => {
      const chosen = isSwitch ? Number(input.checked) : input.selectedIndex;
      this.jump(n, this.frames.filter((frame) => frame.values[n] === chosen), 0);
    };
    const parts = isSwitch ? [input, label] : [label, input];
    const show = (frame) => (input[isSwitch ? "checked" : "selectedIndex"] = frame.values[n]);
    return { box: element("label", { className: "choice" }, ...parts), show };
  }

  reset() {
    this.lastJump = undefined;
    this.go(this.frames[0]);
  }

  // The frames that differ from this one in control n alone.
  line(n, { values }) {
    return this.frames.filter((frame) => frame.values.every((value, m) => m === n || value === values[m]));
  }

  // Move slider n to the frame that is nearest to `place`, and lies that `way` if one is given.
  move(n, place, way) {
    const [control, now] = [this.controls[n], this.wanted.values[n]];
    const isThatWay = (frame) => !way || Math.sign(frame.values[n] - now) === way;
    const miss = (frame) => Math.abs(along(control, frame.values[n]) - place);
    const [line, anywhere] = [this.line(n, this.wanted), this.frames.filter(isThatWay)];
    if (!anywhere.length) return this.go(this.wanted); // it is at its end
    if (line.length === 1) return this.jump(n, anywhere.filter((frame) => frame.values[n] !== now), place);
    const ahead = line.filter(isThatWay);
    const frame = ahead.length ? smallest(ahead, miss) : this.wanted;
    const isStep = place === along(control, now); // which asks only for the next mark, however far
    const isHeldBack = !ahead.length || (!isStep && miss(frame) > miss(smallest(anywhere, miss)) + 0.1);
    const why = "With the other controls as they are, the book has pictures only at the marks. Reset for more.";
    // What a jump disturbed is still news for as long as the same slider is being moved.
    if (this.lastJump?.n !== n) this.lastJump = undefined;
    this.go(frame, `${this.lastJump?.notice ?? ""} ${isHeldBack ? why : ""}`.trim());
  }

  // Go to one of these frames, disturbing the other controls as little as possible, and say so.
  jump(n, frames, place) {
    const from = this.wanted.values;
    const cost = ({ values }) =>
      this.controls.reduce((sum, control, m) => {
        const here = along(control, values[m]);
        if (m === n) return control.options ? sum : sum + 2 * Math.abs(here - place);
        return values[m] === from[m] ? sum : sum + 1 + Math.abs(here - along(control, from[m]));
      }, 0);
    const frame = smallest(frames, cost);
    const moved = this.controls.flatMap((control, m) =>
      m === n || frame.values[m] === from[m] ? [] : `${control.label} to ${reading(control, frame.values[m])}`);
    const notice = moved.length ? `The book has no picture for that, so it also set ${moved.join(", and ")}.` : "";
    this.lastJump = { n, notice };
    this.go(frame, notice);
  }

  load(frame) {
    if (!this.pictures.has(frame.url)) {
      const picture = element("img", { src: frame.url });
      const loaded = new Promise((resolve, reject) => Object.assign(picture, { onload: resolve, onerror: reject }));
      loaded.catch(() => this.pictures.delete(frame.url));
      this.pictures.set(frame.url, { picture, loaded });
    }
    return this.pictures.get(frame.url);
  }

  async go(frame, notice = "") {
    [this.wanted, this.news] = [frame, notice];
    const { picture, loaded } = this.load(frame);
    if (!(picture.complete && picture.naturalWidth)) {
      this.showControls(this.shown);
      this.notice.textContent = "Loading the picture…";
      const arrived = await loaded.then(() => true, () => false);
      if (this.wanted !== frame) return;
      if (!arrived) {
        this.wanted = this.shown;
        this.notice.textContent = "That picture could not be loaded, so the controls stay as they were.";
        return;
      }
    }
    // The loaded element itself goes in, since a new `src` could lag behind the controls.
    if (picture !== this.image) this.image.replaceWith(picture);
    this.image = picture;
    this.show(frame);
    this.notice.textContent = this.news;
  }

  show(frame) {
    this.shown = frame;
    this.image.alt = this.sentence.textContent = frame.sentence;
    this.image.parentElement.href = this.image.src;
    this.showControls(frame);
  }

  showControls(frame) {
    for (const row of this.rows) row.show(frame);
  }
}

// ---- Exercises. `readNumber` is in numbers.js, which the notebooks' explorers share.

function lookUp({ unit, runs, verdicts }, typed) {
  const { number, digits } = readNumber(typed, unit);
  if (isNaN(number)) return [null, "Answer with one plain number, in the unit that is asked for."];
  const ofItsDigits = runs[Math.min(digits, runs.length) - 1];
  const [, place] = ofItsDigits.filter(([first]) => first <= number).pop() ?? ofItsDigits[0];
  const [isRight, html] = verdicts[place];
  return [isRight, typed.includes(",") ? `${html} Your number was taken as ${number}.` : html];
}

function askExercise(box, table) {
  const name = `Your answer to exercise ${box.dataset.exercise}`;
  const reply = element("p", { className: "reply", role: "status" });
  const button = element("button", {}, table ? "Check" : "Compare");
  const form = element("form", { oninput: () => reply.replaceChildren() }, button, reply);
  let judge;
  if (!table) {
    form.prepend(element("textarea", { rows: 3, "aria-label": name, placeholder: "Your words are not kept." }));
    judge = () => {
      box.parentElement.querySelector("details:last-of-type").open = true;
      return [null, "There is no single right answer. Compare yours with the solution."];
    };
  } else if (table.runs) {
    const input = element("input", { type: "text", size: 12, autocomplete: "off", "aria-label": name });
    form.prepend(element("label", {}, input, ` ${table.unit} `));
    judge = () => lookUp(table, input.value);
  } else {
    const list = box.previousElementSibling;
    const options = [...list.children].slice(-table.verdicts.length).map((item, value) => {
      const words = element("span", {}, ...(item.querySelector("p") ?? item).childNodes);
      item.remove();
      return element("label", {}, element("input", { type: "radio", name: "option", value }), words);
    });
    if (!list.children.length) list.remove();
    form.prepend(element("div", { role: "radiogroup", "aria-label": name }, ...options));
    judge = () => table.verdicts[form.elements.option.value] ?? [null, "Choose one first."];
  }
  form.onsubmit = (event) => {
    event.preventDefault();
    [reply.dataset.right, reply.innerHTML] = judge();
  };
  box.append(form);
}

// ---- Code.

function offerCopy(code) {
  const button = element("button", { type: "button", className: "copy" }, "Copy");
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(code); // a page served without HTTPS has no clipboard
      button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 1500);
  };
  code.before(button);
}

document.addEventListener("DOMContentLoaded", () => {
  const all = (selector) => [...document.querySelectorAll(`.bd-article :is(${selector})`)];
  all(".cell_input pre").forEach(offerCopy);
  if (!window.record) return;
  const { explorers, exercises } = window.record;
  const folder = document.getElementById("record").src;
  all(".explorer").forEach((box, n) => (box.explorer = new Explorer(box, explorers[n], folder)));
  for (const box of all("[data-exercise]")) askExercise(box, exercises[box.dataset.exercise]);
});
