// One row of the duty chart. Train numbers stand above the bars and stations below.

const ROW_HEIGHT = 42;
const ROW_MIDDLE = 20.5;
const BAR = 10;
const LABEL_FONT = 10;

/** @param {Step} step */
const tripOf = (step) => (step.trip === undefined ? undefined : plan.trips[step.trip]);
/** @param {Step} step */
const trainsOf = (step) => tripOf(step)?.trains ?? [];

/**
 * A box over a stretch of time, about the middle of the row.
 * @param {Canvas} canvas @param {TimeChart} chart @param {string} kind @param {Span} span @param {number} height
 */
function drawBox(canvas, { x }, kind, { start, end }, height, grow = 0) {
  return canvas.append("rect").attr("class", kind)
    .attr("x", x(start) - grow).attr("width", Math.max(1.5, x(end) - x(start)) + 2 * grow)
    .attr("y", ROW_MIDDLE - height / 2).attr("height", height);
}

/**
 * Each step's mark has the step as its datum.
 * @param {Canvas} canvas @param {Duty} duty @param {TimeChart} chart @param {Wanted} wanted
 */
function drawDutyRow(canvas, duty, chart, wanted) {
  const { x, width } = chart;
  const box = (kind, span, height, grow = 0) => drawBox(canvas, chart, kind, span, height, grow);
  const path = (kind, d) => canvas.append("path").attr("class", kind).attr("d", d);

  if (duty.base) box("base", { start: duty.base[0], end: duty.base[1] }, 37);
  chart.drawGrid(canvas, 0, ROW_HEIGHT);
  if (!duty.steps.length) return;
  let onDuty = `M${x(duty.on)},${ROW_MIDDLE - 6}v12M${x(duty.off)},${ROW_MIDDLE - 6}v12M${x(duty.on)},${ROW_MIDDLE}`;
  for (const step of duty.steps) onDuty += `H${x(step.start)}M${x(step.end)},${ROW_MIDDLE}`;
  path("on-duty", `${onDuty}H${x(duty.off)}`);

  const steps = duty.steps.filter((step) => x(step.end) >= 0 && x(step.start) <= width);
  for (const step of steps) {
    if (trainsOf(step).some(wanted)) box("found", step, BAR + 6, 3);
    /** @type {Mark} */
    let mark;
    if (step.kind === "break" || step.kind === "meal") {
      mark = path("break", `M${x(step.start)},${ROW_MIDDLE}H${x(step.end)}`);
      const middle = x((step.start + step.end) / 2);
      if (step.kind === "meal") mark = path("meal", `M${middle},${ROW_MIDDLE - 5}l5,5l-5,5l-5,-5z`);
    } else {
      mark = box(step.kind, step, BAR).attr("rx", step.kind === "sleep" ? BAR / 2 : null);
      mark.classed("bus", tripOf(step)?.bus ?? false);
    }
    mark.datum(step).append("title").text(describeStep(step));
    if (step.breached) box("breach", step, BAR + 4, 2);
  }
  drawDutyLabels(canvas, duty, steps, chart, wanted);
}

/** @param {Step} step */
function describeStep(step) {
  return `${[step.name, ...trainsOf(step)].join(" ")}\n${journey(step, step.shift)}`;
}

// A label is left out where it would touch another; zooming in brings it back.
/** @param {Canvas} canvas @param {Duty} duty @param {Step[]} steps @param {TimeChart} chart @param {Wanted} wanted */
function drawDutyLabels(canvas, duty, steps, { x, width }, wanted) {
  const [above, below] = [labelSpace(), labelSpace()];
  const write = (claim, y, text, centre, kind) => {
    const half = textWidth(text, kind === "found" ? LABEL_FONT + 1 : LABEL_FONT) / 2;
    const at = Math.max(half, Math.min(width - half, centre));
    if (centre < 0 || centre > width || !claim(at - half - 2, at + half + 2)) return false;
    canvas.append("text").attr("class", kind).attr("x", at).attr("y", y).attr("text-anchor", "middle").text(text);
    return true;
  };
  const centre = (step) => (Math.max(0, x(step.start)) + Math.min(width, x(step.end))) / 2;
  const room = (step) => x(step.end) - x(step.start);

  for (const step of steps) {
    const found = trainsOf(step).find(wanted);
    if (found) write(above, 11, found, centre(step), "found");
  }
  // A number may be wider than its bar, but not so wide that it could be taken for the next one's.
  for (const step of steps.filter((one) => trainsOf(one).length).sort((a, b) => room(b) - room(a))) {
    const trains = trainsOf(step);
    /** @type {[string, number][]} */
    const names = [[trains.join(" "), trains.length > 1 ? 0 : 24], [`${trains[0]}…`, 16]];
    // A feed's trip ids can be far wider than any bar, and differ at their ends.
    const end = trains[0].match(/\d{1,5}\D?$/)?.[0] ?? [...trains[0]].slice(-4).join("");
    if (trains[0].length > 8) names.push([`…${end}`, 24]);
    const fitting = names.filter(([text, over]) => textWidth(text, LABEL_FONT) <= room(step) + over);
    fitting.some(([text]) => write(above, 12, text, centre(step), null));
  }
  for (const step of steps.filter((one) => ["sleep", "meal", "transfer"].includes(one.kind))) {
    if (textWidth(step.name, LABEL_FONT) <= room(step) + 10) write(above, 12, step.name, centre(step), "place");
  }

  // Where the crew rests comes first, then where it starts and ends, then each change of train.
  for (const step of steps.filter((one) => one.kind === "sleep")) write(below, 37, step.from, centre(step), "place");
  const moves = duty.steps.filter(isActivity);
  write(below, 37, moves[0].from, x(moves[0].start), "place");
  write(below, 37, moves[moves.length - 1].to, x(moves[moves.length - 1].end), "place");
  const stops = moves.slice(1).map((step, place) => ({ from: step.from, start: moves[place].end, end: step.start }));
  for (const stop of stops.sort((a, b) => room(b) - room(a))) {
    if (room(stop) >= 0 && x(stop.end) >= 0 && x(stop.start) <= width) write(below, 37, stop.from, centre(stop), "place");
  }
}
