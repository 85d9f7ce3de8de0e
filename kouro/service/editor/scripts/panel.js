// The panel beside the chart: the selection, the breaches or the changes; and a repair, while there is one.

const panel = {
  tab: "selection",

  /** @param {string} tab */
  open(tab) {
    this.tab = tab;
    this.draw();
  },

  draw() {
    const body = d3.select("#panel-body");
    const hadFocus = byId("panel-body").contains(document.activeElement);
    const changed = plan.duties.filter((duty) => draft.of(duty).change !== null);
    const faults = draft.view.breaches.length + draft.view.stranded.length;
    d3.select("#tabs").property("hidden", repair.active);
    d3.select("#breach-count").text(faults).classed("alarm", faults > 0);
    d3.select("#change-count").text(changed.length);
    for (const tab of byId("tabs").children) tab.setAttribute("aria-selected", String(tab.id === `tab-${this.tab}`));
    body.selectChildren().remove();
    if (repair.active) describeRepair(body);
    else if (this.tab === "breaches") listBreaches(body);
    else if (this.tab === "changes") listChanges(body, changed);
    else describeSelection(body);
    if (hadFocus) byId("duty-chart").focus({ preventScroll: true }); // or the keys would reach nothing
  },
};

/** @param {Mark} parent @param {string} name */
function linkDuty(parent, name) {
  addButton(parent, name, () => choice.set(dutiesByName.get(name))).attr("class", "link");
}

/** @param {Mark} body */
function describeSelection(body) {
  const { duty } = choice;
  if (!duty && !selection.trips.length) {
    for (const hint of ["click", "drag", "repair"]) body.append("p").attr("class", "hint").text(say(`editor.page.hint.${hint}`));
    return;
  }
  if (duty) describeDuty(body.append("div").attr("id", "chosen-duty"), duty);
  if (selection.trips.length) describeTrips(body.append("div").attr("id", "chosen-trips"));
  if (duty?.steps.length) listSteps(body.append("table"), duty);
}

/** @param {Mark} box @param {Duty} duty */
function describeDuty(box, duty) {
  const view = draft.of(duty);
  const header = box.append("header");
  header.append("h3").text(duty.name);
  const marks = [say("depot", { depot: duty.depot }), duty.kind, view.status === "used" ? "" : view.status_name];
  header.append("span").attr("class", "muted").text(marks.filter(Boolean).join(" · "));
  if (view.pinned) header.append("span").attr("class", "tag").text(say("editor.page.pinned"));
  if (view.pinned_trains) header.append("span").attr("class", "tag").text(view.pinned_trains);
  listFacts(box, duty.facts);
  for (const breach of duty.breaches) box.append("p").attr("class", "fault").text(breach.message);

  const actions = box.append("p").attr("class", "actions");
  if (view.status === "used") {
    addButton(actions, say(view.locked ? "editor.page.unlock" : "editor.page.lock"), () => toggleLock(duty), "L");
  }
  if (view.status === "stood_down") addButton(actions, say("editor.page.take_up"), () => toggleStandDown(duty), "D");
  if (view.locked || view.status === "unavailable") return;
  addButton(actions, say("editor.page.stand_down"), () => toggleStandDown(duty), "D");
  if (view.change) addButton(actions, say("editor.page.restore"), () => edit({ kind: "restore", duty: duty.name }), "R");
  if (duty.breaches.length) addButton(actions, say("editor.page.refill"), () => edit({ kind: "refill", duty: duty.name }), "F");
}

/** @param {Mark} box */
function describeTrips(box) {
  const [first, last] = [selection.trips[0], selection.trips[selection.trips.length - 1]].map((trip) => plan.trips[trip]);
  const [owner, target] = [selection.duty, choice.duty];
  const header = box.append("header");
  header.append("h3").text(selection.describe());
  header.append("span").text(datedJourney({ ...first, to: last.to, end: last.end }));
  if (owner !== target || !owner) header.append("span").attr("class", "tag").text(owner?.name ?? say("editor.page.on_tray"));

  const actions = box.append("p").attr("class", "actions");
  if (target && target !== owner) {
    const { locked, status } = draft.of(target);
    if (!locked && status !== "unavailable") {
      addButton(actions, say("editor.page.move_to", { duty: target.name }), () => moveSelection(target), "Enter");
      if (owner) addButton(actions, say("editor.page.swap_with", { duty: target.name }), () => swapSelection(target), "S");
    }
    const why = takers.against(target);
    if (why) box.append("p").attr("class", "fault").text(`${target.name} · ${[why.rule, why.why].filter(Boolean).join(": ")}`);
  } else if (owner) {
    addButton(actions, say("editor.page.select_rest"), () => selection.takeRest(), "Shift+End");
    addButton(actions, say("editor.page.to_tray"), () => moveSelection(null), "Delete");
  }
  listTakers(box);
}

/** @param {Mark} table @param {Duty} duty */
function listSteps(table, duty) {
  let shift = duty.steps.some((step) => step.shift) ? -1 : 0;
  for (const step of duty.steps) {
    if (step.shift !== shift) table.append("tr").append("th").attr("colspan", 4).text(say("day", { n: step.shift / DAY + 1 }));
    ({ shift } = step);
    const row = table.append("tr").attr("class", step.kind).classed("breached", step.breached ?? false);
    row.append("td").text(`${clock(step.start - shift)}–${clock(step.end - (step.kind === "sleep" ? DAY : shift))}`);
    row.append("td").text(step.name);
    row.append("td").append("b").text(trainsOf(step).join(" "));
    row.append("td").text(isActivity(step) ? `${step.from} → ${step.to}` : step.from);
    const { trip } = step;
    if (step.kind !== "work" || trip === undefined) continue;
    row.classed("selected", selection.trips.includes(trip)).on("click", (event) => pick(event, tripsOf(duty), trip));
  }
}

/** @param {Mark} body */
function listBreaches(body) {
  for (const crew of draft.view.stranded) body.append("p").attr("class", "fault").text(crew);
  if (!draft.view.breaches.length && !draft.view.stranded.length) body.append("p").attr("class", "hint").text(say("editor.page.no_breach"));
  for (const breach of draft.view.breaches) {
    const item = body.append("div").attr("class", "item");
    if (breach.duty) linkDuty(item, breach.duty);
    item.append("span").attr("class", "bad").text(breach.line);
    item.append("p").text(breach.message);
  }
}

/** @param {Mark} body @param {Duty[]} duties */
function listChanges(body, duties) {
  const unlocked = duties.filter((duty) => !draft.of(duty).locked).map((duty) => duty.name);
  if (!repair.active && !duties.length) body.append("p").attr("class", "hint").text(say("editor.page.no_change"));
  if (!repair.active && unlocked.length) {
    const lock = () => edit({ kind: "lock", duties: unlocked, locked: true });
    addButton(body.append("p").attr("class", "actions"), say("editor.page.lock_changed"), lock);
  }
  for (const duty of duties) {
    const item = body.append("div").attr("class", "item").attr("data-change", duty.name);
    linkDuty(item, duty.name);
    item.append("span").attr("class", "muted").text(draft.of(duty).change);
    for (const line of draft.of(duty).summary) item.append("p").text(line);
  }
}
