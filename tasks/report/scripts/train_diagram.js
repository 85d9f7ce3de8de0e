// The train diagram (ダイヤ図): time across, stations down, one panel for each line.

function trainDiagram() {
  const MARGIN = 16;
  const CROSSED_CIRCLE = "m-7,0a7,7 0 1 0 14,0a7,7 0 1 0 -14,0m4,-3l6,6m0,-6l-6,6";
  const lineFilter = fieldById("line-filter");
  const dutyChoice = fieldById("duty-choice");
  const search = fieldById("diagram-search");
  /** @type {Wanted} */
  let wanted = () => false;
  const stations = plan.lines.flatMap((line) => line.stations);
  const chart = new TimeChart(byId("train-diagram"), {
    extent: [
      least(plan.trips.map((trip) => trip.start), 5 * HOUR) - 600,
      most(plan.trips.map((trip) => trip.end), DAY) + 600,
    ],
    left: Math.min(240, 24 + most(stations.map((name) => textWidth(name, 11)), 20)),
    right: 22,
    drawRow: drawLine,
  });

  for (const [place, line] of plan.lines.entries()) {
    line.runs = line.runs.map(([trip, train, ...flat]) => {
      const points = flat.filter((_, at) => at % 2 === 0).map((time, at) => [time, flat[2 * at + 1]]);
      return { trip, train, points };
    });
    const [first, last] = [line.stations[0], line.stations.at(-1)];
    const ends = first === last ? say("loop", { station: first }) : `${first} – ${last}`;
    const name = line.title ? `${line.title} · ${ends}` : ends;
    const panel = chart.root.append("div").attr("class", "line").datum(line);
    panel.append("h3").text(name);
    panel.append("svg").attr("height", most(line.y) + 2 * MARGIN);
    line.panel = panel.node();
    chart.add(line.panel);
    lineFilter.add(new Option(name, String(place)));
  }
  for (const duty of plan.duties) dutyChoice.add(new Option(duty.name, duty.name));
  const tip = d3.select("body").append("div").attr("class", "tip").property("hidden", true);

  function drawLine(panel, { x, width, left }) {
    const line = /** @type {Line} */ (d3.select(panel).datum());
    const bottom = most(line.y);
    const frame = d3.select(panel).select("svg");
    frame.selectChildren().remove();
    frame.selectAll("text").data(line.stations).join("text").attr("class", "station")
      .attr("x", left - 8).attr("y", (_, place) => line.y[place] + MARGIN + 4).text((name) => shorten(name, left - 12));
    // An inner svg clips what the zoom pushes out of the sides.
    const canvas = frame.append("svg").attr("x", left).attr("width", width)
      .append("g").attr("transform", `translate(0,${MARGIN})`).classed("dimmed", choice.duty !== null);

    drawClosed(canvas, line, x, width);
    chart.drawGrid(canvas, 0, bottom, plan.horizon && plan.horizon - ((line.day ?? 1) - 1) * DAY);
    canvas.append("path").attr("class", "grid").attr("d", line.y.map((y) => `M0,${y}H${width}`).join(""));

    const runs = line.runs.filter(({ points }) => x(points.at(-1)[0]) >= 0 && x(points[0][0]) <= width);
    const trace = ({ points }) => `M${points.map(([time, y]) => `${x(time).toFixed(1)},${y}`).join("L")}`;
    const traces = (bus) => runs.filter((run) => Boolean(plan.trips[run.trip].bus) === bus).map(trace).join("");
    const label = labeller(canvas, x, width);
    canvas.append("path").attr("class", "trains").attr("d", traces(false));
    canvas.append("path").attr("class", "buses").attr("d", traces(true));
    const uncovered = runs.filter((run) => plan.trips[run.trip].uncovered);
    for (const run of uncovered) {
      const { at } = midpoint(run, x);
      canvas.append("path").attr("class", "uncovered").attr("data-trip", run.trip).attr("d", trace(run));
      canvas.append("path").attr("class", "cross").attr("d", `M${at}${CROSSED_CIRCLE}`);
    }
    const lit = choice.duty ? drawDuty(canvas, choice.duty, line, runs, trace, x) : [];
    for (const run of runs.filter(({ train }) => wanted(train))) {
      canvas.append("path").attr("class", "sought").attr("data-trip", run.trip).attr("d", trace(run));
      label(run, "lit", 6);
    }
    for (const run of uncovered) label(run, "uncovered", 11);
    for (const run of lit) label(run, "lit", 5);
    // Every train gets its number once there is room for most of them.
    if (!choice.duty && runs.length * 9 < width) for (const run of runs) label(run, "", 3);

    const pointed = canvas.append("path").attr("class", "pointed");
    const runAt = (event) => nearestRun(runs, x, d3.pointer(event, canvas.node()));
    const point = (event, run) => {
      pointed.attr("d", run ? trace(run) : null);
      frame.style("cursor", run ? "pointer" : "auto");
      tip.property("hidden", !run);
      if (!run) return;
      const trip = plan.trips[run.trip];
      const leg = legsOf(trip).find(({ train, end }) => train === run.train && end > run.points[0][0]) ?? trip;
      tip.text([run.train, journey(leg), trip.crew].join("\n")).style("top", `${event.pageY + 16}px`)
        .style("left", `${Math.max(0, Math.min(event.pageX + 12, document.documentElement.clientWidth - 270))}px`);
    };
    frame.on("pointermove", (event) => point(event, runAt(event))).on("pointerleave", (event) => point(event, null));
    frame.on("click", (event) => {
      const run = runAt(event);
      point(event, run);
      if (run) choice.set(dutiesByName.get(plan.trips[run.trip].duties[0]), "diagram");
    });
  }

  // Trains lie closer together than a pointer can aim, so the nearest one is meant, not the one drawn last.
  function nearestRun(runs, x, [pointerX, pointerY]) {
    let [nearest, reach] = [null, 8];
    for (const run of runs) {
      for (const [place, [time, y]] of run.points.slice(1).entries()) {
        const [fromX, fromY] = [x(run.points[place][0]), run.points[place][1]];
        const [across, down] = [x(time) - fromX, y - fromY];
        const along = ((pointerX - fromX) * across + (pointerY - fromY) * down) / (across ** 2 + down ** 2 || 1);
        const part = Math.max(0, Math.min(1, along));
        const distance = Math.hypot(fromX + part * across - pointerX, fromY + part * down - pointerY);
        if (distance < reach) [nearest, reach] = [run, distance];
      }
    }
    return /** @type {any} */ (nearest);
  }

  function shorten(name, room) {
    const letters = [...name];
    while (letters.length > 1 && textWidth(letters.join(""), 11) > room) letters.splice(-2, 2, "…");
    return letters.join("");
  }

  function drawClosed(canvas, line, x, width) {
    const within = (time, otherwise) => (time === null ? otherwise : Math.max(0, Math.min(width, x(time))));
    for (const [first, last, from, until] of line.closed) {
      const [top, bottom, left, right] = [line.y[first], line.y[last], within(from, 0), within(until, width)];
      if (left >= right) continue;
      canvas.append("rect").attr("class", "closed").attr("x", left).attr("y", top)
        .attr("width", right - left).attr("height", bottom - top);
      canvas.append("text").attr("class", "closed halo").attr("x", (left + right) / 2).attr("y", (top + bottom) / 2 + 4)
        .text(say("closed"));
    }
  }

  // Returns the runs that it lit.
  function drawDuty(canvas, duty, line, runs, trace, x) {
    const heightOf = (station) => line.y[line.stations.indexOf(station)];
    const moves = duty.steps.filter(isActivity);
    const lit = [];
    for (const [place, step] of moves.entries()) {
      const trip = plan.trips[step.trip];
      if (line.day && !line.runs.some((run) => run.trip === step.trip) && line.day !== (step.shift ? 2 : 1)) continue;
      // A trip stands at the time at which its timetable lists it, which may be another day's 29:15.
      const shift = trip ? step.start - trip.start : step.shift;
      const group = canvas.append("g").attr("class", step.shift ? "day-2" : "day-1");
      const draw = (kind, d) => group.append("path").attr("class", kind).attr("d", d);
      const [from, to, start, end] = [heightOf(step.from), heightOf(step.to), step.start - shift, step.end - shift];
      for (const run of runs.filter((one) => one.trip === step.trip)) {
        draw(step.kind === "work" ? "lit" : "lit deadhead", trace(run)).attr("data-trip", run.trip);
        if (step.shift && step.kind === "work") draw("core", trace(run));
        lit.push(run);
      }
      const overland = step.kind === "transfer" || trip?.job;
      if (overland && from !== undefined && to !== undefined) {
        draw(step.kind === "work" ? "lit" : "lit deadhead", `M${x(start)},${from}L${x(end)},${to}`);
      }
      const next = moves[place + 1];
      const here = (move) => line.runs.some((run) => run.trip === move.trip);
      const waits = next?.shift === step.shift && to !== undefined && (here(step) || here(next));
      if (waits) draw("lit waiting", `M${x(end)},${to}H${x(next.start - shift)}`);
    }
    return lit;
  }

  // The middle of the stretch that lies half way along the run, and its slope there.
  function midpoint({ points }, x) {
    const stretches = points.slice(1).map((point, place) => [points[place], point]);
    const rise = ([from, to]) => Math.abs(to[1] - from[1]);
    let left = stretches.reduce((sum, stretch) => sum + rise(stretch), 0) / 2;
    const [from, to] = stretches.find((stretch) => (left -= rise(stretch)) <= 0);
    const angle = Math.atan2(to[1] - from[1], x(to[0]) - x(from[0]));
    return { at: [x((from[0] + to[0]) / 2), (from[1] + to[1]) / 2], angle };
  }

  // Writes a train's number along its line, unless another is already there.
  function labeller(canvas, x, width) {
    const claim = labelSpace();
    return (run, kind, clearance) => {
      const { at, angle } = midpoint(run, x);
      const [cos, sin, half] = [Math.cos(angle), Math.sin(angle), textWidth(run.train, 11) / 2];
      const [middleX, middleY] = [at[0] + sin * (clearance + 4), at[1] - cos * (clearance + 4)];
      const [wide, tall] = [half * Math.abs(cos) + 5 * Math.abs(sin), half * Math.abs(sin) + 5 * Math.abs(cos)];
      if (middleX < wide || middleX > width - wide) return;
      if (!claim(middleX - wide, middleX + wide, middleY - tall, middleY + tall)) return;
      canvas.append("text").attr("class", `train-number halo ${kind}`).attr("text-anchor", "middle").attr("y", -clearance)
        .attr("transform", `translate(${at}) rotate(${(angle * 180) / Math.PI})`).text(run.train);
    };
  }

  // Scrolls to the line on which these trips spend most time.
  function revealTrips(trips) {
    const found = plan.lines.map((line) => ({ line, runs: line.runs.filter((run) => trips.has(run.trip)) }));
    const shown = found.filter(({ line, runs }) => runs.length && !line.panel.hidden);
    const time = ({ runs }) => runs.reduce((sum, { points }) => sum + points.at(-1)[0] - points[0][0], 0);
    const [best] = (shown.length ? shown : found).sort((a, b) => time(b) - time(a));
    if (!best?.runs.length) return;
    if (best.line.panel.hidden) showLine("");
    const heights = best.runs.flatMap((run) => run.points.map(([, y]) => y));
    chart.reveal(best.line.panel, least(heights) + 24, most(heights) + 24 + 2 * MARGIN);
  }

  function showLine(place) {
    lineFilter.value = place;
    for (const [at, line] of plan.lines.entries()) line.panel.hidden = place !== "" && at !== Number(place);
  }

  // A duty is chosen, and a train is marked and brought into view.
  function find() {
    wanted = matcher(search.value, [...dutiesByName.keys(), ...plan.trips.flatMap((trip) => trip.trains)]);
    const duties = plan.duties.filter((duty) => wanted(duty.name));
    const numbers = [...plan.trips.keys()].filter((number) => plan.trips[number].trains.some(wanted));
    const found = numbers.map((number) => plan.trips[number]);
    fieldById("diagram-found").value = search.value.trim() && !duties.length && !found.length ? say("no_match") : "";
    choice.set(duties.length === 1 ? duties[0] : null, "search");
    if (!found.length) return;
    chart.show(least(found.map((trip) => trip.start)) - 2 * HOUR, most(found.map((trip) => trip.end)) + 2 * HOUR);
    revealTrips(new Set(numbers));
  }

  search.addEventListener("input", find);
  lineFilter.addEventListener("change", () => showLine(lineFilter.value));
  dutyChoice.addEventListener("change", () => choice.set(dutiesByName.get(dutyChoice.value)));
  choice.listeners.push((duty, source) => {
    dutyChoice.value = duty?.name ?? "";
    chart.redraw();
    if (duty && source !== "diagram") revealTrips(new Set(duty.steps.map((step) => step.trip)));
  });
  d3.select("main").selectAll("[data-locate]").on("click", (event) => {
    const number = Number(/** @type {HTMLElement} */ (event.currentTarget).dataset.locate);
    chart.show(plan.trips[number].start - 2 * HOUR, plan.trips[number].end + 2 * HOUR);
    revealTrips(new Set([number]));
  });
}
