// What all charts share. Names from the input only ever reach the page through text(), never as markup.

const HOUR = 3600;
const DAY = 24 * HOUR;

/** @param {string} id */
function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}

/** An input, a select or an output. @param {string} id */
const fieldById = (id) => /** @type {HTMLInputElement & HTMLSelectElement} */ (byId(id));

/** @type {ChartData} */
const plan = JSON.parse(byId("chart-data").textContent);
const dutiesByName = new Map(plan.duties.map((duty) => [duty.name, duty]));

/** @param {string} key @param {Record<string, string | number>} values */
function say(key, values = {}) {
  return plan.words[key].replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/** @param {number} seconds */
function clock(seconds) {
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${two(seconds / HOUR)}:${two((seconds % HOUR) / 60)}${seconds % 60 ? `:${two(seconds % 60)}` : ""}`;
}

/** @param {Journey} span */
function journey(span, shift = 0) {
  const start = clock(span.start - shift);
  return `${span.from} ${start} → ${span.to} ${clock(span.end - shift)}`;
}

/** The trains of a trip, each with its own places and times. @param {Trip} trip @returns {Leg[]} */
function legsOf(trip) {
  const legs = trip.legs ?? [[trip.trains[0], trip.from, trip.start, trip.to, trip.end]];
  return legs.map(([train, from, start, to, end]) => ({ train, from, start, to, end }));
}

/** @param {Step} step */
const isActivity = (step) => ["work", "ride", "transfer"].includes(step.kind);

/** @param {string} text */
const simplify = (text) => text.normalize("NFKC").toLowerCase().replace(/\s+/g, "");

// A whole name finds only itself: 101M should not bring up 1101M. Any other text finds the names that contain it.
/** @param {string} typed @param {string[]} names @returns {Wanted} */
function matcher(typed, names) {
  const text = simplify(typed);
  if (!text) return () => false;
  if (names.some((name) => simplify(name) === text)) return (name) => simplify(name) === text;
  return (name) => simplify(name).includes(text);
}

const textWidth = (() => {
  const canvas = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
  canvas.font = `100px ${getComputedStyle(document.body).fontFamily}`;
  const widths = new Map();
  return (text, size) => {
    if (!widths.has(text)) widths.set(text, canvas.measureText(text).width / 100);
    return widths.get(text) * size;
  };
})();

/** @param {number[]} values */
const least = (values, otherwise = 0) => (values.length ? values.reduce((a, b) => Math.min(a, b)) : otherwise);
/** @param {number[]} values */
const most = (values, otherwise = 0) => (values.length ? values.reduce((a, b) => Math.max(a, b)) : otherwise);

// Space for labels: claim() grants a box only if it overlaps none granted before.
function labelSpace() {
  const boxes = [];
  return (left, right, top = 0, bottom = 1) => {
    if (boxes.some((box) => left < box[1] && box[0] < right && top < box[3] && box[2] < bottom)) return false;
    boxes.push([left, right, top, bottom]);
    return true;
  };
}

// The one duty that the chart, the details and the diagram all show.
const choice = {
  /** @type {Duty | null} */
  duty: null,
  /** @type {((duty: Duty | null, source?: string) => void)[]} */
  listeners: [],
  /** @param {Duty | null | undefined} duty @param {string} [source] */
  set(duty, source) {
    this.duty = duty ?? null;
    for (const listener of this.listeners) listener(this.duty, source);
  },
};

/** @param {Mark} parent @param {[string, string][]} facts */
function listFacts(parent, facts) {
  const items = parent.append("dl").attr("class", "facts").selectAll("div").data(facts).join("div");
  items.append("dt").text(([name]) => name);
  items.append("dd").text(([, value]) => value);
}
