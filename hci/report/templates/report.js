// The page's controls. They only set the charts' signals; users' text is only ever put in as textContent.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const dataOf = (figure) => JSON.parse(figure.querySelector("script").textContent);
const shown = (value) => value.toLocaleString("en-GB", { maximumFractionDigits: 2 });

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// A chart is built afresh for each choice, so that what it shows depends on the choices alone and not on their order.
function chartIn(figure, nameOf) {
  const plot = figure.querySelector(".plot");
  let last;
  figure.drawing = Promise.resolve();
  const draw = (spec, signals) => {
    last = [spec, signals];
    figure.drawing = figure.drawing.then(async () => {
      const height = plot.clientWidth < 600 ? 210 : 280;
      plot.style.height = `${height + spec.padding.top + spec.padding.bottom}px`;
      figure.view?.finalize();
      const drawn = await vegaEmbed(plot, {
        ...spec,
        width: plot.clientWidth - spec.padding.left - spec.padding.right,
        height,
        signals: spec.signals.map((own) => (own.name in signals ? { ...own, value: signals[own.name] } : own)),
      }, { renderer: "svg", actions: false, hover: false, tooltip: false, defaultStyle: false });
      figure.view = drawn.view;
    });
  };
  let width = plot.clientWidth;
  new ResizeObserver(() => {
    if (last && width !== (width = plot.clientWidth)) draw(...last);
  }).observe(plot);
  addReadout(figure, plot, nameOf);
  return draw;
}

function addReadout(figure, plot, nameOf) {
  const readout = figure.appendChild(element("div", "", "readout"));
  readout.hidden = true;
  const follow = (event) => {
    if (!figure.view) return;
    const { view } = figure, x = event.clientX - plot.getBoundingClientRect().left;
    const rows = view.data("valued"), t = view.scale("x").invert(x - view.padding().left);
    if (!rows.length) return;
    const nearest = rows.reduce((best, row) => (Math.abs(row.t - t) < Math.abs(best.t - t) ? row : best));
    const here = rows.filter((row) => row.t === nearest.t);
    const known = here.filter((row) => !row.ahead);
    readout.replaceChildren(element("strong", here[0].period), ...(known.length ? known : here).map((row) => {
      const bounds = row.y0 < row.y1 ? ` (${shown(row.y0)} to ${shown(row.y1)})` : "";
      const real = row.index ? `, really ${shown(row.value)}` : "";
      const own = row.period === here[0].period ? "" : `, ${row.period}`;
      const line = element("div", `${nameOf(row)}${own}: ${shown(row.y)}${bounds}${real}${row.revised ? ", revised" : ""}${row.seam ? ", seam" : ""}`);
      line.style.borderColor = view.scale("colour")(row.key);
      return line;
    }));
    readout.hidden = false;
    readout.style.left = "0";
    const left = x > plot.clientWidth / 2 ? x - readout.offsetWidth - 14 : x + 14;
    readout.style.left = `${Math.max(0, Math.min(left, plot.clientWidth - readout.offsetWidth))}px`;
    readout.style.top = `${plot.offsetTop + 12}px`;
  };
  plot.addEventListener("pointermove", follow);
  plot.addEventListener("pointerdown", follow);
  plot.addEventListener("pointerleave", (event) => (readout.hidden = event.pointerType === "mouse" || readout.hidden));
  document.addEventListener("scroll", () => (readout.hidden = true));
}

const form = document.getElementById("controls");
const { from, to, step, rebased } = form.elements;
const frames = all("button", form);

const charts = all("figure.chart").map((figure) => {
  const spec = dataOf(figure), boxes = all(".legend input", figure), second = figure.querySelector("[name=second]");
  const names = new Map(boxes.map((box) => [box.value, box.nextElementSibling.textContent]));
  const draw = chartIn(figure, (row) => (row.ahead ? "Forecast" : row.key === "index" ? "Index" : names.get(row.key)));
  const redraw = () => draw(spec, {
    from: +from.value, to: +to.value, step: step.value, rebased: rebased.checked, second: second?.value ?? null,
    hidden: boxes.filter((box) => !box.checked).map((box) => box.value),
  });
  figure.addEventListener("change", redraw);
  return redraw;
});

function update(changed) {
  if (from.selectedIndex > to.selectedIndex) (changed === to ? from : to).selectedIndex = changed.selectedIndex;
  if (changed === from) rebased.checked = from.selectedIndex > 0;
  const toEnd = to.selectedIndex === to.length - 1;
  for (const frame of frames) frame.ariaPressed = toEnd && +frame.value === from.selectedIndex;
  document.getElementById("rebased").hidden = !rebased.checked;
  document.getElementById("averaged").hidden = step.value === "own";
  for (const redraw of charts) redraw();
}

form.addEventListener("change", (event) => update(event.target));
for (const frame of frames) {
  frame.addEventListener("click", () => {
    [from.selectedIndex, to.selectedIndex] = [+frame.value, to.length - 1];
    update(from);
  });
}
form.hidden = false;
update(to);

for (const figure of all("figure.artists")) {
  const { spec, points, headers, histories } = dataOf(figure);
  const [artist, measure] = all("select", figure), numeric = all("th", figure).map((head) => head.className);
  const draw = chartIn(figure, () => measure.value);
  const place = new Map(points.map((point, position) => [point.period, position]));
  const numberIn = (cell) => parseFloat(cell.replaceAll(",", "").replace("\u2212", "-"));
  const redraw = () => {
    const columns = histories[artist.value].map((cells) => cells.split("\t"));
    const periods = columns[headers.indexOf("Period")], cells = columns[headers.indexOf(measure.value)];
    const values = points.map(() => NaN);
    periods.forEach((period, row) => (values[place.get(period)] = numberIn(cells[row])));
    const rows = points.map((point, i) => ({
      ...point, value: isNaN(values[i]) ? null : values[i], alone: isNaN(values[i - 1]) && isNaN(values[i + 1]),
    }));
    draw({ ...spec, data: [{ name: "rows", values: rows.slice(place.get(periods.at(-1))) }, ...spec.data.slice(1)] }, {});
    for (const head of all("th", figure)) head.ariaSort = null;
    figure.querySelector("tbody").replaceChildren(...periods.map((period, row) => {
      const line = document.createElement("tr");
      line.append(...columns.map((column, i) => {
        const cell = element("td", column[row], numeric[i]);
        if (column === periods) cell.dataset.key = place.get(period);
        else if (numeric[i]) cell.dataset.key = isNaN(numberIn(column[row])) ? "" : numberIn(column[row]);
        return cell;
      }));
      return line;
    }));
  };
  figure.addEventListener("change", redraw);
  redraw();
}

// Any table sorts by a click on a heading: numbers from the largest, text from A, and empty cells always last.
const collator = new Intl.Collator("en", { numeric: true });
for (const head of all("th")) {
  head.querySelector("button").addEventListener("click", () => {
    const table = head.closest("table"), numeric = head.classList.contains("number");
    const descending = head.ariaSort ? head.ariaSort === "ascending" : numeric;
    for (const other of all("th", table)) other.ariaSort = null;
    head.ariaSort = descending ? "descending" : "ascending";
    const keyOf = (row) => row.cells[head.cellIndex].dataset.key ?? row.cells[head.cellIndex].textContent;
    const order = (a, b) => (numeric ? a - b : collator.compare(a, b)) * (descending ? -1 : 1);
    const rows = [...table.tBodies[0].rows].map((row) => [keyOf(row), row]);
    rows.sort(([a], [b]) => (a === "") - (b === "") || order(a, b));
    table.tBodies[0].append(...rows.map(([, row]) => row));
  });
}
