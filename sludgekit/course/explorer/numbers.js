// A typed number, for an explorer's readout in JupyterLab and for an exercise in the book.
// It may have thousands ("35,000"), a decimal comma ("0,5") and its unit ("70%").
// `number` is NaN for whatever is in doubt. `digits` counts as the checker does.
function readNumber(typed, unit = "") {
  const text = typed.trim().replace(/[−–]/g, "-");
  // The longest number is tried first, or "0.51/d" would be 0.5 in the unit 1/d.
  for (let end = text.length; end > 0; end--) {
    const read = readFigures(text.slice(0, end).trim());
    if (read) return end === text.length || spells(text.slice(end), unit) ? read : { number: NaN };
  }
  return { number: NaN };
}

function readFigures(text) {
  if (/^[+-]?[1-9]\d{0,2}([,\s_'’]\d{3})+(\.\d*)?$/.test(text)) text = text.replace(/[,\s_'’]/g, "");
  text = text.replace(",", ".");
  const figures = text.match(/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i)?.[1];
  const number = Number(text);
  if (!figures || !Number.isFinite(number)) return undefined;
  const kept = figures.replace(/\.0$/, "").replace(".", "").replace(/^0+/, "");
  return { number, digits: (Number.isInteger(number) ? kept.replace(/0+$/, "") : kept).length || 1 };
}

// Whether the text is that same unit: "kg per day" is "kg COD/d", but "kg N/d" and "t/d" are not.
// A page converts nothing. That is for `_core/spellings.py`, whose words these are.
function spells(text, unit) {
  const weighed = /(?<=g|[ -])(?:(?:ml)?[tvi]?ss|c?bod5?|cod|o2|caco3|(?:n[ho][34x]-)?n|p)\b/g;
  const rules = [
    [weighed, ""],
    [/\bper ?cent\b/, "%"],
    [/\b(per|an?) /g, "/"],
    [/[ ·.*]*([a-z]+)\^?[-−]([1-3])/g, "/$1$2"], // m3 d⁻¹
    [/(?<=[a-z])1\b|^1 ?(?=\/)|\^|\b(of|as)\b/g, ""],
    [/\bkilo/g, "k"],
    [/\bmilli/g, "m"],
    [/\bmicro(ns?\b|met(re|er)s?)|\bum\b/, "μm"],
    [/(gram|lit(re|er)|met(re|er)|day|hour|hr)s?\b/g, (word) => word[0]],
    [/\bmin(ute)?s?\b/, "min"],
    [/\b(square|sq\.?) ?m\b/, "m2"],
    [/\b(cubic|cu\.?) ?m\b/, "m3"],
    [/^([°o]|deg\w*)? ?c(elsius)?$/, "°c"],
    [/\s/g, ""],
    [/^(g\/m3|ppm)/, "mg/l"],
    [/^(x|times)/, "×"],
  ];
  const mega = /\bM(?=[Llg]\b)/g; // the one capital that matters: ML/d is not mL/d
  const both = [text, unit].map((each) => each.normalize("NFKC").replace(mega, "mega").toLowerCase().trim());
  const [given, wanted] = both.map((each) => each.match(weighed)?.join());
  const [first, second] = both.map((each) => rules.reduce((so, rule) => so.replace(...rule), each));
  const isSame = first === second || (/^[%×]$/.test(first) && second.startsWith(first)); // % of COD
  return Boolean(unit) && isSame && (!given || !wanted || given === wanted);
}
