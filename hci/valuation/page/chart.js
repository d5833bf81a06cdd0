// Value against size, around the item's own.

const sizeField = unit ?? fields.findIndex((field) => field.kind === "number" && !field.age && field.range[0] < field.range[1]);

function ticks(low, high, most) {
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= rough), found = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) found.push(+(count * step).toPrecision(12));
  return found;
}

function sizesAround(size, count) {
  const [least, most] = fields[sizeField].range, near = size > 0 && least > 0 && size > least / 2 && size < 2 * most;
  const low = Math.min(size, near ? Math.max(least, size / 1.7) : least);
  const high = Math.max(size, near ? Math.min(most, size * 1.7) : most);
  // Prices jump at the edge of a class, so there is a point on each side of it.
  const { decimals } = fields[sizeField], edges = fields[sizeField].edges.flatMap((edge) => [edge - 10 ** -decimals, edge]);
  const even = Array.from({ length: count + 1 }, (_, step) => low + (high - low) * step / count);
  // The model saw no size between 0.99 and 1.00 carats, and its values there would draw a false dip.
  const stated = [...even, ...edges].map((own) => +own.toFixed(decimals)).filter((own) => own >= low && own <= high);
  return [...new Set([...stated, size])].sort((a, b) => a - b);
}

function drawChart(svg, item) {
  const size = item[sizeField], sizes = sizesAround(size, item.includes(undefined) ? 14 : 48);
  if (sizes.length < 2) return false;
  const points = valuesOf(sizes.map((own) => item.map((cell, at) => (at === sizeField ? own : cell))));
  const [left, right, top, bottom] = [38, 330, 8, 168], highest = Math.max(...points.map((point) => point.upper));
  const x = (own) => left + (right - left) * (own - sizes[0]) / (sizes.at(-1) - sizes[0]);
  const y = (value) => bottom - (bottom - top) * value / highest;
  const path = (end) => points.map((point, at) => `${x(sizes[at])},${y(point[end])}`);
  const label = (number) => number.toLocaleString("en", { notation: number >= 1e4 ? "compact" : "standard" });
  const shape = (tag, attributes, textContent = "") => {
    const made = Object.assign(document.createElementNS(svg.namespaceURI, tag), { textContent });
    for (const [name, setting] of Object.entries(attributes)) made.setAttribute(name, setting);
    return made;
  };
  svg.replaceChildren(
    ...ticks(0, highest, 6).flatMap((value) => [
      shape("line", { class: "rule", x1: left, x2: right, y1: y(value), y2: y(value) }),
      shape("text", { x: left - 5, y: y(value) + 3.5, "text-anchor": "end" }, value.toLocaleString("en", { notation: "compact" })),
    ]),
    ...ticks(sizes[0], sizes.at(-1), 7).map((own) => shape("text", { x: x(own), y: bottom + 16, "text-anchor": "middle" }, label(own))),
    shape("polygon", { class: "band", points: [...path("upper"), ...path("lower").reverse()].join(" ") }),
    shape("polyline", { class: "line", points: path("value").join(" ") }),
    shape("circle", { cx: x(size), cy: y(points[sizes.indexOf(size)].value), r: 5.5 }),
  );
  return true;
}
