// The duty chart (行路図): a row for each duty, by depot, with its filters. The report and the editor both use it.

/** @param {Duty[]} duties @returns {[number, number]} */
function extentOf(duties) {
  const times = duties.flatMap((duty) => [duty.on, duty.off, ...(duty.base ?? [])]);
  return [least(times, 5 * HOUR), most(times, DAY)];
}

class DutyChart {
  /** @param {DutyChartOptions} options */
  constructor({ admits = () => true, adorn = () => {}, spanned = (shown) => shown, labelRoom = 0 }) {
    this.admits = admits;
    this.adorn = adorn;
    this.spanned = spanned;
    this.search = fieldById("search");
    this.depotFilter = fieldById("depot-filter");
    this.kindFilter = fieldById("kind-filter");
    /** @type {Map<string, Mark>} */
    this.depots = new Map();
    /** @type {Map<Duty, HTMLElement>} */
    this.rows = new Map();
    /** @type {Duty[]} */
    this.shown = [];
    /** @type {Wanted} */
    this.wanted = () => false;

    const mornings = plan.duties.flatMap((duty) => duty.steps.filter((step) => step.shift).map((step) => step.start));
    const secondDay = mornings.length ? Math.min(least(mornings), DAY + 4 * HOUR) : Infinity;
    this.chart = new TimeChart(byId("duty-chart"), {
      extent: extentOf(plan.duties),
      left: labelRoom + Math.min(200, 36 + most(plan.duties.map((duty) => textWidth(duty.name, 14.5)), 40)),
      right: 56,
      secondDay: Math.floor(secondDay / HOUR) * HOUR,
      corner: say("work"),
      drawRow: (row) => this.drawRow(row),
    });
    this.nothing = this.chart.root.append("p").attr("class", "muted");
    for (const duty of plan.duties) this.add(duty);

    const filterAndFit = () => {
      this.filter();
      this.fit();
    };
    this.search.addEventListener("input", filterAndFit);
    this.depotFilter.addEventListener("change", filterAndFit);
    this.kindFilter.addEventListener("change", filterAndFit);
    filterAndFit();
  }

  /** @param {Duty} duty */
  add(duty) {
    let group = this.depots.get(duty.depot);
    if (!group) {
      group = this.chart.root.insert("div", ":scope > p");
      group.append("h3").text(say("depot", { depot: duty.depot }));
      this.depots.set(duty.depot, group);
    }
    const row = group.append("div").datum(duty).attr("class", "duty").attr("data-duty", duty.name);
    row.append("span").attr("class", "label").attr("title", duty.name).text(duty.name);
    row.append("svg");
    row.append("span").attr("class", "total");
    const node = /** @type {HTMLElement} */ (row.node());
    this.rows.set(duty, node);
    this.chart.add(node);
    this.label(duty);
  }

  /** What a row shows even while it is out of view. @param {Duty} duty */
  label(duty) {
    const row = d3.select(this.rowOf(duty)).classed("breached", duty.breaches.length > 0);
    row.classed("unusual", duty.unusual ?? false);
    row.select(".total").text(duty.work);
  }

  /** @param {Duty} duty */
  rowOf(duty) {
    return /** @type {HTMLElement} */ (this.rows.get(duty));
  }

  /** @param {HTMLElement} row */
  drawRow(row) {
    const duty = /** @type {Duty} */ (d3.select(row).datum());
    const canvas = d3.select(row).select("svg");
    canvas.selectChildren().remove();
    drawDutyRow(canvas, duty, this.chart, this.wanted);
    this.adorn(canvas, duty, this.chart);
  }

  filter() {
    const text = simplify(this.search.value);
    this.wanted = matcher(text, [...dutiesByName.keys(), ...plan.trips.flatMap((trip) => trip.trains)]);
    const [depot, kind] = [this.depotFilter.value, this.kindFilter.value];
    const found = (duty) => this.wanted(duty.name) || duty.steps.some((step) => trainsOf(step).some(this.wanted));
    this.shown = plan.duties.filter((duty) => (!depot || duty.depot === depot) && (!kind || duty.kind === kind)
      && (text ? found(duty) : this.admits(duty)));
    const [visible, depots] = [new Set(this.shown), new Set(this.shown.map((duty) => duty.depot))];
    for (const [duty, row] of this.rows) row.hidden = !visible.has(duty);
    for (const [name, group] of this.depots) group.property("hidden", !depots.has(name));
    const uncovered = plan.trips.some((trip) => trip.uncovered && trip.trains.some(this.wanted));
    this.nothing.text(say(uncovered ? "found_uncovered" : "found_nothing"));
    this.nothing.property("hidden", this.shown.length > 0 && !uncovered);
    fieldById("duty-count").value = say("count", { shown: this.shown.length, all: plan.duties.length });
  }

  // Until the planner zooms, the axis spans the duties shown.
  fit() {
    if (this.chart.setByHand) return this.chart.redraw();
    const duties = this.spanned(this.shown);
    const [start, end] = extentOf(duties.length ? duties : plan.duties);
    this.chart.show(start - HOUR / 2, end + HOUR / 2);
  }

  /** Scrolls to the duty, and lifts the filters that hide it. @param {Duty} duty */
  reveal(duty) {
    if (this.rowOf(duty).hidden) {
      this.search.value = this.depotFilter.value = this.kindFilter.value = "";
      this.filter();
      this.fit();
    }
    this.chart.reveal(this.rowOf(duty));
  }
}
