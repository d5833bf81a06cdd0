// The baseline's model, as hci/baseline has it. An item is a list with a cell for each field: a number (NaN if empty),
// a level's place, a list of traits' places, or undefined where the field is not known.

const content = JSON.parse(document.getElementById("content").textContent);
const { fields, unit } = content;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const passed = (edges, number) => edges.filter((edge) => edge <= number).length;
const typical = fields.map((field) => field.typical ?? NaN);

function decoded(text, Kind) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Kind(bytes.buffer);
}

// packed_trees.py describes the layout.
function treesOf(packed) {
  const words = decoded(packed.words, packed.wide ? Int32Array : Int16Array);
  const roots = decoded(packed.roots, Int32Array), scales = decoded(packed.scales, Float32Array);
  const inputs = decoded(packed.inputs, Int16Array), bounds = decoded(packed.bounds, Float64Array);
  const flags = decoded(packed.flags, Uint8Array), sets = decoded(packed.sets, Uint8Array);
  const left = new Int32Array(words.length);
  roots.forEach((root, tree) => {
    const end = roots[tree + 1] ?? words.length;
    for (let node = root, next = root + 1; node < end; node++) if (words[node] & 1) next = (left[node] = next) + 2;
  });
  const turns = (row) => flags.map((flag, test) => {
    const number = row[inputs[test]];
    if (flag & 2) return !(sets[bounds[test] * packed.setBytes + (number >> 3)] & (128 >> (number & 7)));
    return Number.isNaN(number) ? !(flag & 1) : number > bounds[test];
  });
  return (rows) => {
    const rights = rows.map(turns), totals = new Float64Array(rows.length);
    for (let tree = 0; tree < roots.length; tree++) {
      for (let row = 0; row < rows.length; row++) {
        const right = rights[row];
        let node = roots[tree];
        while (words[node] & 1) node = left[node] + right[words[node] >> 1];
        totals[row] += (words[node] >> 1) * scales[tree];
      }
    }
    return totals;
  };
}

function scaled(scale, number) {
  const bounded = scale.low === null ? number : Math.min(Math.max(number, scale.low), scale.high);
  return ((scale.log ? Math.log(bounded) : bounded) - scale.centre) / scale.spread || 0;
}

function additive({ constant, terms, size }, row) {
  const ownSize = size !== null && terms[size].scale ? scaled(terms[size].scale, row[terms[size].input]) : 0;
  return constant + sum(terms.map(({ input, intercepts, slopes, scale }) => {
    const number = row[input];
    if (!scale) return intercepts[number] + slopes[number] * ownSize;
    const segment = Number.isNaN(number) ? scale.knots.length + 1 : passed(scale.knots, number);
    return intercepts[segment] + slopes[segment] * scaled(scale, number);
  }));
}

const models = content.models.map(({ linear, trees }) => ({ linear, trees: trees && treesOf(trees) }));

function inputsOf(item) {
  const row = fields.flatMap((field, at) =>
    field.kind === "traits" ? field.levels.map((_, trait) => +item[at].includes(trait)) : item[at]);
  const blends = content.blends.map((blend) => sum(blend.map(([input, weight]) => weight * row[input])));
  return [...row, ...blends, content.snapshots - 1];
}

// An item with unknown fields, once with each of the levels that are usual for its size.
function variantsOf(item) {
  if (!item.includes(undefined)) return [item];
  const band = unit === null ? 0 : passed(content.sizeEdges, item[unit]);
  return fields[item.indexOf(undefined)].standIns[band].map((_, draw) =>
    item.map((cell, at) => cell ?? fields[at].standIns[band][draw] ?? NaN));
}

function valuesOf(items) {
  const groups = items.map((item) => variantsOf(item).map(inputsOf)), rows = groups.flat();
  const logs = rows.map(() => 0);
  for (const { linear, trees } of models) {
    const grown = trees?.(rows);
    rows.forEach((row, at) => { logs[at] += (additive(linear, row) + (grown?.[at] ?? 0)) / models.length; });
  }
  return items.map((item, at) => {
    const own = logs.splice(0, groups[at].length), mean = sum(own) / own.length;
    const extra = content.z * Math.sqrt(sum(own.map((log) => (log - mean) ** 2)) / own.length);
    const atBaseline = Math.exp(mean) * (unit === null ? 1 : item[unit]);
    const { input, edges, of } = content.classes, by = input === null ? atBaseline : groups[at][0][input];
    const kind = of[edges === null ? by : passed(edges, by)], [low, middle, high] = content.errors[kind];
    const value = atBaseline * content.factors[kind];
    const bound = (end, side) => value * Math.exp(middle + side * Math.hypot(end - middle, extra));
    return { value, atBaseline, lower: bound(low, -1), upper: bound(high, 1) };
  });
}
