// What the editor draws on a duty's row, over what the report draws.

const NOTE_LINE = 53;
const LEAST_GRIP = 6; // pixels by which even the shortest trip can be picked up

/** @param {Canvas} canvas @param {Duty} duty @param {TimeChart} chart */
function adornRow(canvas, duty, chart) {
  const view = draft.of(duty);
  const work = duty.steps.filter((step) => step.kind === "work" && step.trip !== undefined);
  drawSlots(canvas, duty, chart);
  if (!duty.steps.length) {
    const x = Math.max(4, chart.x(duty.on) + 6);
    canvas.append("text").attr("class", "status").attr("x", x).attr("y", ROW_MIDDLE + 4).text(view.status_name);
  }
  for (const [start, end] of view.lost) drawBox(canvas, chart, "lost", { start, end }, 3).attr("y", ROW_MIDDLE + 5.5);

  // Trips that overlap are set a little apart, so that both can be seen and picked up.
  const lift = (step) => {
    const other = work.find((one) => one !== step && one.start < step.end && step.start < one.end);
    return other && work.includes(step) ? Math.sign(work.indexOf(step) - work.indexOf(other)) : 0;
  };
  /** @type {Mark} */
  const bars = canvas.selectAll("rect.work");
  bars.classed("gained", (step) => view.gained.includes(step.trip))
    .classed("selected", (step) => selection.trips.includes(step.trip))
    .attr("y", (step) => ROW_MIDDLE - BAR / 2 + 3 * lift(step));
  bars.filter(".selected").raise();
  drawBreaches(canvas, duty, chart);
  for (const step of work) {
    const grow = Math.max(0, LEAST_GRIP - (chart.x(step.end) - chart.x(step.start))) / 2;
    const grip = drawBox(canvas, chart, "grip", step, 26, grow).attr("data-trip", String(step.trip));
    if (lift(step)) grip.attr("height", 13).attr("y", lift(step) < 0 ? ROW_MIDDLE - 13 : ROW_MIDDLE);
    grip.append("title").text(describeStep(step));
  }
}

/** Where the selected trips would lie, on each day that they run. @param {Canvas} canvas @param {Duty} duty @param {TimeChart} chart */
function drawSlots(canvas, duty, chart) {
  const overnight = (duty.base?.[1] ?? duty.off) > chart.secondDay;
  for (const { start, end, day } of selection.trips.map((trip) => plan.trips[trip])) {
    for (const shift of day ? [(day - 1) * DAY] : overnight ? [0, DAY] : [0]) {
      drawBox(canvas, chart, "slot", { start: start + shift, end: end + shift }, ROW_HEIGHT).lower();
    }
  }
}

/** Each breach's time is underlined, with its limit and actual value below. @param {Canvas} canvas @param {Duty} duty @param {TimeChart} chart */
function drawBreaches(canvas, duty, { x, width }) {
  const claim = labelSpace();
  for (const breach of duty.breaches) {
    const [left, right] = [x(breach.start ?? duty.on), x(breach.end ?? duty.off)].sort((a, b) => a - b);
    canvas.append("path").attr("class", "at-fault").attr("d", `M${left - 1},38v4H${right + 1}v-4`);
    const length = textWidth(breach.line, 12) + 12; // 11 px, and bold
    const wanted = Math.max(2, Math.min(left, width - length));
    const places = Array.from({ length: 60 }, (_, step) => wanted + 20 * Math.ceil(step / 2) * (step % 2 ? 1 : -1));
    const at = places.find((place) => place >= 2 && (place === 2 || place + length <= width) && claim(place, place + length));
    if (at !== undefined) canvas.append("text").attr("class", "fault").attr("x", at).attr("y", NOTE_LINE).text(breach.line);
  }
}

/** What a row shows even while it is out of view. @param {DutyChart} chart @param {Duty} duty */
function labelRow(chart, duty) {
  const view = draft.of(duty);
  chart.label(duty);
  d3.select(chart.rowOf(duty)).attr("role", "option").attr("id", `row-${plan.duties.indexOf(duty)}`)
    .attr("aria-label", [duty.name, view.status_name, view.change, ...duty.breaches.map(({ line }) => line)].join(" "))
    .attr("data-status", view.status).classed("idle", !duty.steps.length && !duty.breaches.length)
    .classed("changed", view.change !== null).classed("locked", view.locked || view.pinned);
}
