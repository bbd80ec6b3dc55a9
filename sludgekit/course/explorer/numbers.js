// A typed number, for an explorer's readout in JupyterLab and for an exercise in the book.
// It may have thousands ("35,000"), a decimal comma ("0,5") and its unit ("70%").
// `number` is NaN for whatever is in doubt. `digits` counts as the checker does.
function readNumber(typed, unit = "") {
  let text = typed.trim().replace(/[−–]/g, "-");
  if (unit && text.endsWith(unit)) text = text.slice(0, -unit.length).trim();
  if (/^[+-]?[1-9]\d{0,2}([,\s_'’]\d{3})+(\.\d*)?$/.test(text)) text = text.replace(/[,\s_'’]/g, "");
  text = text.replace(",", ".");
  const figures = text.match(/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i)?.[1];
  const number = Number(text);
  if (!figures || !Number.isFinite(number)) return { number: NaN };
  const kept = figures.replace(/\.0$/, "").replace(".", "").replace(/^0+/, "");
  return { number, digits: (Number.isInteger(number) ? kept.replace(/0+$/, "") : kept).length || 1 };
}
