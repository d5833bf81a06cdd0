// The form and the result. Users' text is only ever put in as text nodes.

const byId = (id) => document.getElementById(id);
const listed = (some) => some.map((field) => field.label.toLowerCase()).join(", ");
let state, pending;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function money(amount, decimals = amount < 100 ? 2 : 0, signDisplay = "auto") {
  const style = /^[A-Z]{3}$/.test(content.currency) ? { style: "currency", currency: content.currency } : {};
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return amount.toLocaleString("en", { ...style, ...digits, signDisplay }).replace("-", "\u2212");
}
const change = (ratio) => (ratio - 1)
  .toLocaleString("en", { style: "percent", minimumFractionDigits: 1, signDisplay: "exceptZero" }).replace("-", "\u2212");
const tone = (difference) => (difference > 0 ? "up" : difference < 0 ? "down" : "");

function enter(at, text) {
  state = { entered: state.entered.map((own, place) => (place === at ? text : own)), strays: [], assumed: [] };
  update();
}

// Each control has `show(cell, text)`, which sets it from the state.
function numberControl(field, at) {
  const input = element("input", { name: field.name, placeholder: field.required ? "" : "Not known" });
  input.inputMode = field.range[0] < 0 ? "text" : "decimal";
  input.oninput = () => enter(at, input.value.trim() || undefined);
  return Object.assign(input, { show: (cell, text) => { input.value = text ?? ""; } });
}

function levelControl(field, at) {
  const options = field.levels.map((level) => new Option(level || "(empty)", level));
  if (field.kind === "grade") options.reverse();
  else options.sort((one, other) => one.text.localeCompare(other.text, "en", { numeric: true }));
  const unknown = new Option("Not known", "\0"), select = element("select", { name: field.name });
  for (const option of field.required ? options : [unknown, ...options]) select.append(option);
  select.oninput = () => enter(at, unknown.selected ? undefined : select.value);
  return Object.assign(select, { show: (cell) => { select.value = field.levels[cell] ?? unknown.value; } });
}

function traitsControl(field, at) {
  const boxes = field.levels.map((value) => element("input", { type: "checkbox", name: field.name, value }));
  const summary = element("summary"), details = element("details", {}, summary);
  for (const box of boxes) details.append(element("label", {}, box, box.value));
  const chosen = () => boxes.filter((box) => box.checked).map((box) => box.value).join(TRAITS);
  const sumUp = (known) => { summary.textContent = `${field.label}: ${known ? chosen() || "none" : "not known"}`; };
  details.oninput = () => { sumUp(true); enter(at, chosen()); };
  const show = (cell) => { boxes.forEach((box, trait) => { box.checked = !!cell?.includes(trait); }); sumUp(cell); };
  return Object.assign(details, { show });
}

const controls = fields.map((field, at) =>
  ({ number: numberControl, traits: traitsControl }[field.kind] ?? levelControl)(field, at));
byId("item").append(...content.order.map((at) => (fields[at].kind === "traits" ? controls[at]
  : element("label", {}, element("span", {}, fields[at].label), controls[at]))));
byId("item").onsubmit = (event) => event.preventDefault();

function itemOf(entered) {
  const problems = [], item = fields.map((field, at) => {
    try {
      return cellOf(field, entered[at]);
    } catch (error) {
      problems[at] = error.message;
      return undefined;
    }
  });
  return { item, problems };
}

function update(fromAddress = false) {
  const { item, problems } = itemOf(state.entered), [found] = problems.length ? [] : valuesOf([item]);
  controls.forEach((control, at) => {
    control.setAttribute("aria-invalid", at in problems);
    control.classList.toggle("unknown", item[at] === undefined);
  });
  for (const end of ["value", "lower", "upper"]) byId("result").dataset[end] = found?.[end] ?? "";
  document.body.classList.toggle("unvalued", !found);
  byId("result").textContent = found ? money(found.value) : "No value";
  Object.assign(byId("problem"), { hidden: !!found, textContent: problems.filter(Boolean).join(" ") });
  const notices = found ? noticesFor(item) : [];
  Object.assign(byId("notice"), { hidden: !notices.length, textContent: notices.join(" ") });
  if (!fromAddress) history.replaceState(null, "", addressOf(state.entered));
  clearTimeout(pending);
  if (!found) return;
  byId("bounds").textContent = `${money(found.lower)} to ${money(found.upper)}`;
  if (unit !== null) byId("per-unit").textContent = `${money(found.value / item[unit])} per ${listed([fields[unit]])}`;
  // The value follows each key at once. The rest takes many more predictions, and waits for a pause.
  pending = setTimeout(() => { showChart(item); showGrades(item, found); showSteps(item, found); }, fromAddress ? 0 : 120);
}

function noticesFor(item) {
  const unknown = fields.filter((_, at) => item[at] === undefined);
  const beyond = fields.filter(({ range }, at) => range && (item[at] < range[0] || item[at] > range[1]));
  return [
    state.assumed.length && `The link gives no ${listed(state.assumed)}, so the typical level is shown. Check it.`,
    state.strays.length && `The model does not use ${state.strays.join(", ")}.`,
    unknown.length && `Not known: ${listed(unknown)}. The value is a rough average over the usual levels, and its interval is wider.`,
    beyond.length && `Outside the range that the model saw: ${listed(beyond)}. The value is less certain than its interval says.`,
  ].filter(Boolean);
}

function showChart(item) {
  const section = byId("by-size");
  section.hidden = !Number.isFinite(item[sizeField]) || !drawChart(byId("chart"), item);
  if (!section.hidden) section.firstElementChild.textContent = byId("chart").ariaLabel = `Value by ${listed([fields[sizeField]])}`;
}

function showGrades(item, found) {
  const graded = (field, rank) => field.levels[rank] !== undefined && field.levels[rank] !== field.ungraded;
  const parts = fields.flatMap((field, at) => {
    if (field.kind !== "grade" || !graded(field, item[at])) return [];
    const ranks = [item[at] - 1, item[at] + 1].filter((rank) => graded(field, rank));
    const values = valuesOf(ranks.map((rank) => item.map((cell, place) => (place === at ? rank : cell))));
    const buttons = ranks.map((rank, which) => {
      const { value } = values[which], better = rank > item[at];
      const onclick = () => { controls[at].show(rank); enter(at, field.levels[rank]); };
      return element("button", { type: "button", className: better ? "better" : "", onclick },
        element("b", {}, `${better ? "\u2191" : "\u2193"} ${field.levels[rank]}`), money(value),
        element("small", { className: tone(value - found.value) }, change(value / found.value)));
    });
    return buttons.length ? [element("h3", {}, `${field.label}, now ${field.levels[item[at]]}`), ...buttons] : [];
  });
  byId("by-grade").hidden = !parts.length;
  byId("grades").replaceChildren(...parts);
}

// The same steps as `hci value --explain`. Amounts are differences of rounded values, so that they add up as shown.
function showSteps(item, found) {
  const named = (at, cell) => textOf(fields[at], cell) || "none";
  const differing = content.order.filter((at) => item[at] !== undefined && String(item[at]) !== String(typical[at]));
  const stages = [typical];
  for (const at of differing) stages.push(stages.at(-1).map((cell, place) => (place === at ? item[at] : cell)));
  const values = valuesOf(stages).map((stage) => stage.atBaseline);
  const steps = [
    ["Typical item", content.order.map((at) => `${listed([fields[at]])} ${named(at, typical[at])}`).join(", "), values[0]],
    ...differing.map((at, step) => [fields[at].label, `${named(at, typical[at])} \u2192 ${named(at, item[at])}`, values[step + 1]]),
  ];
  if (item.includes(undefined)) steps.push(["Not known", listed(fields.filter((_, at) => item[at] === undefined)), found.atBaseline]);
  if (content.moved) steps.push(["The market", `to ${content.when}`, found.value]);
  const decimals = found.value < 100 ? 2 : 0, rounded = (value) => +value.toFixed(decimals);
  const row = (name, detail, percent, amount, className = "") => element("tr", {},
    element("th", { scope: "row" }, name, element("small", {}, detail)), element("td", {}, percent), element("td", { className }, amount));
  byId("steps").replaceChildren(
    ...steps.map(([name, detail, value], step) => {
      if (!step) return row(name, detail, "", money(value, decimals));
      const before = steps[step - 1][2], amount = rounded(value) - rounded(before);
      return row(name, detail, change(value / before), money(amount, decimals, "exceptZero"), tone(amount));
    }),
    row("This item", "", "", money(found.value)),
  );
}

function openAddress() {
  state = readAddress();
  itemOf(state.entered).item.forEach((cell, at) => controls[at].show(cell, state.entered[at]));
  update(true);
}

byId("share").onclick = async ({ target }) => {
  const link = new URL(addressOf(state.entered), location.href).href, label = target.textContent;
  try {
    await navigator.clipboard.writeText(link);
    target.textContent = "Copied";
    setTimeout(() => { target.textContent = label; }, 1500);
  } catch {
    prompt("Copy this link:", link);
  }
};
addEventListener("hashchange", openAddress);
openAddress();
