// The editor's page, put together.

/** @type {Record<string, (duty: Duty) => boolean>} */
const ROW_FILTERS = {
  all: () => true,
  used: (duty) => duty.steps.length > 0,
  standby: (duty) => !duty.steps.length,
  changed: (duty) => draft.of(duty).change !== null,
  breached: (duty) => duty.breaches.length > 0,
  takers: (duty) => takers.of(duty) !== undefined || tripsOf(duty).includes(selection.anchor) || !takers.answer,
};

/** A repair's preview shows what it changes. The chosen row always stays. @param {Duty} duty */
function isShown(duty) {
  const previewed = repair.view?.preview?.duties;
  if (previewed) return previewed.some((one) => one.chart.name === duty.name);
  return duty === choice.duty || ROW_FILTERS[fieldById("row-filter").value](duty);
}

function markTakers() {
  const ways = new Map(takers.answer?.takers.map((taker) => [taker.duty, taker.edit.kind]));
  for (const [duty, row] of dutyChart.rows) d3.select(row).attr("data-takes", ways.get(duty.name) ?? null);
  if (fieldById("row-filter").value === "takers") dutyChart.filter();
}

draft.show(plan.draft);
const dutyChart = new DutyChart({ admits: isShown, adorn: adornRow, labelRoom: 18 });

draft.listeners.push((changed) => {
  for (const duty of changed) {
    if (!dutyChart.rows.has(duty)) dutyChart.add(duty);
    labelRow(dutyChart, duty);
  }
  dutyChart.filter();
  showStatus();
  showDrift();
  selection.follow();
});
selection.listeners.push(() => {
  takers.update();
  dutyChart.chart.redraw();
  showTray();
  panel.draw();
});
takers.listeners.push(() => {
  markTakers();
  if (panel.tab === "selection") panel.draw();
});
choice.listeners.push((chosen, source) => {
  for (const [duty, row] of dutyChart.rows) row.setAttribute("aria-selected", String(duty === chosen));
  d3.select("#duty-chart").attr("aria-activedescendant", chosen && dutyChart.rowOf(chosen).id);
  if (chosen && dutyChart.rowOf(chosen).hidden) dutyChart.filter();
  if (chosen && source !== "chart") dutyChart.reveal(chosen);
  if (source === "chart") panel.tab = "selection";
  panel.draw();
});

for (const kind of /** @type {const} */ (["undo", "redo", "discard"])) byId(kind).addEventListener("click", () => edit({ kind }));
for (const tab of ["selection", "breaches", "changes"]) byId(`tab-${tab}`).addEventListener("click", () => panel.open(tab));
for (const button of document.querySelectorAll("[data-close]")) button.addEventListener("click", () => button.closest("dialog")?.close());
byId("repair").addEventListener("click", () => repair.start());
byId("show-keys").addEventListener("click", () => dialogById("keys").showModal());
byId("row-filter").addEventListener("change", () => dutyChart.filter());
byId("download").setAttribute("href", addressOf("duties.csv"));
listenToMouse();
listenToKeys();
listenToIssuing();
draft.show(plan.draft);
if (plan.draft.repairing) repair.follow({ status: "running", text: "", preview: null });
watchServer();
