// What both charts share. Names from the input only ever reach the page through text(), never as markup.

const HOUR = 3600;
const DAY = 24 * HOUR;
const plan = JSON.parse(document.getElementById("chart-data").textContent);
const dutiesByName = new Map(plan.duties.map((duty) => [duty.name, duty]));

function say(key, values = {}) {
  return plan.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function clock(seconds) {
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${two(seconds / HOUR)}:${two((seconds % HOUR) / 60)}${seconds % 60 ? `:${two(seconds % 60)}` : ""}`;
}

function journey(span, shift = 0) {
  const start = clock(span.start - shift);
  return `${span.from} ${start} → ${span.to} ${clock(span.end - shift)}`;
}

const textWidth = (() => {
  const canvas = document.createElement("canvas").getContext("2d");
  canvas.font = `100px ${getComputedStyle(document.body).fontFamily}`;
  const widths = new Map();
  return (text, size) => {
    if (!widths.has(text)) widths.set(text, canvas.measureText(text).width / 100);
    return widths.get(text) * size;
  };
})();

const least = (values, otherwise) => (values.length ? values.reduce((a, b) => Math.min(a, b)) : otherwise);
const most = (values, otherwise) => (values.length ? values.reduce((a, b) => Math.max(a, b)) : otherwise);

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
  duty: null,
  listeners: [],
  set(duty, source) {
    this.duty = duty ?? null;
    for (const listener of this.listeners) listener(this.duty, source);
  },
};
