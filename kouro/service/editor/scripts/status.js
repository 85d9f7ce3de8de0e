// All around the chart that tells how the draft stands: the figures, the tray, and what was just done or refused.

/** @param {Mark} parent @param {string} text @param {() => void} action @param {string} [key] its shortcut */
function addButton(parent, text, action, key) {
  const button = parent.append("button").attr("type", "button").text(text);
  // The first click of a double click redraws the panel, and the second would press whatever is there now.
  button.on("click", (event) => event.detail > 1 || action());
  if (key) button.attr("aria-keyshortcuts", key).append("kbd").attr("aria-hidden", true).text(key);
  return button;
}

/** @param {string} text */
function tell(text, tone = "") {
  d3.select("#said").attr("class", tone).attr("title", text).text(text);
}

/** @param {string | null} text @returns {Mark} */
function showBanner(text) {
  const banner = d3.select("#trouble").property("hidden", text === null);
  banner.selectChildren().remove();
  banner.append("p").text(text);
  return banner;
}

/** @param {unknown} refusal */
function showRefusal(refusal) {
  if (!(refusal instanceof Refusal)) throw refusal;
  if (refusal.status === 400) tell(refusal.message, "bad");
  else showBanner(refusal.message);
}

function showStatus() {
  const { view } = draft;
  d3.select("#verdict").attr("class", view.tone).text(view.headline);
  d3.select("#standing").text(view.standing).attr("title", view.standing);
  const figures = d3.select("#figures").selectAll("div").data(view.figures).join("div");
  figures.attr("data-figure", (figure) => figure.key).selectChildren().remove();
  figures.append("dt").text((figure) => figure.name);
  const values = figures.append("dd");
  values.append("b").text((figure) => figure.value);
  values.append("small").attr("class", (figure) => figure.tone).text((figure) => figure.change);
  const held = repair.active || view.drift !== null;
  d3.select("#undo").property("disabled", held || !view.undo).attr("title", view.undo);
  d3.select("#redo").property("disabled", held || !view.redo).attr("title", view.redo);
  for (const id of ["#repair", "#issue", "#discard"]) d3.select(id).property("disabled", held);
}

function showTray() {
  const trips = trayTrips();
  d3.select("#tray").classed("empty", !trips.length);
  const chips = d3.select("#tray-trips").selectAll("button").data(trips, String).join((added) => {
    const chip = added.append("button").attr("type", "button").attr("data-trip", (trip) => trip);
    chip.append("b").text((trip) => plan.trips[trip].trains.join(" "));
    chip.append("span").text((trip) => datedJourney(plan.trips[trip]));
    return chip;
  });
  chips.attr("aria-pressed", (trip) => selection.trips.includes(trip));
}

// The inputs or the plan in force have changed under the draft.
function showDrift() {
  const { drift } = draft.view;
  const banner = d3.select("#drift").property("hidden", !drift);
  banner.selectChildren().remove();
  if (!drift) return;
  for (const message of drift.messages) banner.append("p").text(message);
  const theirs = new Set();
  for (const [place, clash] of drift.clashes.entries()) {
    const row = banner.append("fieldset").attr("data-clash", clash.duty);
    row.append("legend").text(clash.duty);
    for (const [side, name] of [["ours", say("editor.page.ours")], ["theirs", say("editor.page.theirs")]]) {
      const label = row.append("label");
      label.append("input").attr("type", "radio").attr("name", `clash-${place}`).attr("value", side)
        .property("checked", side === "ours")
        .on("change", () => (side === "theirs" ? theirs.add(clash.duty) : theirs.delete(clash.duty)));
      label.append("b").text(name);
      label.append("span").text(clash[side]);
    }
  }
  addButton(banner, say("editor.page.catch_up"), () => edit({ kind: "catch_up", theirs: [...theirs] }))
    .attr("class", "primary");
}
