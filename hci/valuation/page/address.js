// The page's state is what was entered for each field, as text. It lives in the address: #carat=1.01&colour=G

const YEAR = 365.2425 * 864e5, now = new Date();
const thisYear = 1970 + Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()) / YEAR;
const TRAITS = " / ";
const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f\s_]/g, "");
const short = (number) => String(+number.toPrecision(6));

function textOf(field, cell) {
  if (field.kind === "traits") return cell.map((trait) => field.levels[trait]).join(TRAITS);
  if (field.kind !== "number") return field.levels[cell];
  return Number.isNaN(cell) ? "" : String(field.age ? Math.round(field.age === "constant" ? thisYear - cell : cell) : cell);
}

function levelOf(field, text) {
  const spells = (level, at) => [level, ...field.spellings[at]].some((name) => plain(name) === plain(text));
  const at = field.levels.includes(text) ? field.levels.indexOf(text) : field.levels.findIndex(spells);
  if (at < 0) throw new RangeError(`The model has no price for ${field.name} \u201c${text}\u201d.`);
  return at;
}

function numberOf(field, text) {
  const refuse = (rule) => { throw new RangeError(`${field.label} must be ${rule}.`); };
  // A comma is a phone's decimal mark, unless it could as well separate thousands.
  if (/^-?[1-9]\d{0,2}(,\d{3})+$/.test(text)) refuse("written without a thousands separator, or with a decimal point");
  const number = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(text) ? +text.replace(",", ".") : NaN;
  if (!Number.isFinite(number)) refuse("a number");
  if (field.least !== null && number < field.least) refuse(`at least ${short(field.least)} for this model`);
  if (field.most !== null && number > field.most) refuse(`at most ${short(field.most)} for this model`);
  if (field.below !== null && number >= field.below) refuse(`under ${field.below}`);
  if (field.age && (number < 1000 || number > thisYear + 10)) refuse("a year, such as 1995");
  if (field.log && number <= 0) return field.required ? refuse("over 0") : cellOf(field, "");
  return field.age ? +(field.age === "constant" ? thisYear - number : number).toFixed(2) : number;
}

// Throws a RangeError that says what is wrong with the text.
function cellOf(field, text) {
  if (text === undefined || (text === "" && !field.mayBeEmpty)) {
    if (field.required) throw new RangeError(`${field.label} is needed.`);
    return undefined;
  }
  if (field.kind === "traits") return text.split(TRAITS).filter(Boolean).map((trait) => levelOf(field, trait));
  if (field.kind === "number") return text === "" ? NaN : numberOf(field, text);
  return levelOf(field, text || field.empty);
}

function readAddress() {
  const given = [...new URLSearchParams(location.hash.slice(1))], strays = [];
  const entered = fields.map((field, at) => (given.length ? undefined : textOf(field, typical[at])));
  for (const [name, text] of given) {
    let at = fields.findIndex((field) => field.name === name);
    if (at < 0) at = fields.findIndex((field) => [field.name, ...field.headers].some((own) => plain(own) === plain(name)));
    if (at < 0) strays.push(name);
    else entered[at] = text.trim();
  }
  // A link may leave out a field that is needed. It then starts at its typical level, and the page says so.
  const assumed = fields.filter((field, at) => field.required && entered[at] === undefined);
  for (const field of assumed) entered[fields.indexOf(field)] = textOf(field, field.typical);
  return { entered, strays, assumed };
}

function addressOf(entered) {
  const pairs = fields.map((field, at) => [field.name, entered[at]]).filter(([, text]) => text !== undefined);
  return `#${new URLSearchParams(pairs)}`;
}
