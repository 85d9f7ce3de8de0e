// The keyboard. Up and down choose a row, left and right a trip in it; the trip stays selected on the way to another.

/** @param {number} rows */
function stepRows(rows) {
  const shown = [...dutyChart.depots.keys()].flatMap((depot) => dutyChart.shown.filter((duty) => duty.depot === depot));
  const place = choice.duty ? shown.indexOf(choice.duty) : -1;
  choice.set(shown[place < 0 ? 0 : Math.max(0, Math.min(shown.length - 1, place + rows))]);
}

/** @param {number} trips @param {boolean} extend */
function stepTrips(trips, extend) {
  const all = choice.duty ? tripsOf(choice.duty) : trayTrips();
  if (!all.length) return;
  const place = all.indexOf(selection.tip);
  const near = (trip) => Math.abs(plan.trips[trip].start - (plan.trips[selection.tip]?.start ?? 0));
  const entered = place < 0 && Number.isFinite(trips) && selection.trips.length;
  const next = entered ? [...all].sort((a, b) => near(a) - near(b))[0] : all[Math.max(0, Math.min(all.length - 1, place + trips))];
  if (extend) selection.extend(all, next);
  else selection.set([next]);
  const step = choice.duty?.steps.find((one) => one.kind === "work" && one.trip === next);
  if (step) dutyChart.chart.pan(step);
  tell(step ? describeStep(step) : datedJourney(plan.trips[next]));
}

function goToTray() {
  choice.set(null);
  selection.set(trayTrips().slice(0, 1));
}

function nextBreach() {
  const breached = plan.duties.filter((duty) => duty.breaches.length);
  if (breached.length) choice.set(breached[(breached.findIndex((duty) => duty === choice.duty) + 1) % breached.length]);
  else panel.open("breaches");
}

function focusTakers() {
  panel.open("selection");
  /** @type {HTMLElement | null} */ (document.querySelector(".taker"))?.focus();
}

/** @param {(duty: Duty) => void} action */
const onRow = (action) => () => (choice.duty ? action(choice.duty) : tell(say("editor.page.choose_first"), "bad"));

/** @type {Record<string, (shift: boolean) => void>} */
const CHART_KEYS = {
  ArrowUp: () => stepRows(-1),
  ArrowDown: () => stepRows(1),
  PageUp: () => stepRows(-10),
  PageDown: () => stepRows(10),
  ArrowLeft: (shift) => stepTrips(-1, shift),
  ArrowRight: (shift) => stepTrips(1, shift),
  Home: (shift) => stepTrips(-Infinity, shift),
  End: (shift) => stepTrips(Infinity, shift),
  Enter: () => (choice.duty && choice.duty !== selection.duty ? moveSelection(choice.duty) : focusTakers()),
};

/** @type {Record<string, () => void>} */
const PAGE_KEYS = {
  Delete: () => moveSelection(null),
  Backspace: () => moveSelection(null),
  Escape: () => (selection.trips.length ? selection.set([]) : choice.set(null)),
  s: onRow(swapSelection),
  l: onRow(toggleLock),
  d: onRow(toggleStandDown),
  r: onRow((duty) => edit({ kind: "restore", duty: duty.name })),
  f: onRow((duty) => edit({ kind: "refill", duty: duty.name })),
  w: focusTakers,
  t: goToTray,
  n: nextBreach,
  "/": () => dutyChart.search.select(),
  "?": () => dialogById("keys").showModal(),
};

/** @param {KeyboardEvent} event @returns {(() => void) | undefined} */
function actionFor({ key, target, shiftKey, ctrlKey, metaKey, altKey, isComposing, keyCode }) {
  const [element, name] = [/** @type {HTMLElement} */ (target), key.length === 1 ? key.toLowerCase() : key];
  // Safari ends the composition before the Enter that confirms it, and marks that key only by its code.
  if (altKey || isComposing || keyCode === 229 || document.querySelector("dialog[open]")) return undefined;
  if (element === dutyChart.search && name === "Enter") return goToFound;
  if (element.matches("input, select")) return undefined;
  if (ctrlKey || metaKey) {
    const kind = name === "y" || (name === "z" && shiftKey) ? "redo" : name === "z" ? "undo" : null;
    return kind ? () => edit({ kind }) : undefined;
  }
  if (element.matches(".taker") && ["ArrowUp", "ArrowDown"].includes(name)) {
    const all = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".taker")]);
    return () => all[all.indexOf(element) + (name === "ArrowUp" ? -1 : 1)]?.focus();
  }
  const ownKey = name === "Enter" && element.matches("button, a, summary");
  if (ownKey || !(name in CHART_KEYS)) return PAGE_KEYS[name];
  return () => {
    byId("duty-chart").focus({ preventScroll: true }); // or Enter would press the button that was clicked last
    CHART_KEYS[name](shiftKey);
  };
}

// Enter in the search goes to what it found: a duty, or a train's trip.
function goToFound() {
  const [duty] = dutyChart.shown;
  const trip = [...tripsOf(duty), ...trayTrips()].find((one) => plan.trips[one].trains.some(dutyChart.wanted));
  if (!duty && trip === undefined) return tell(say("found_nothing"), "bad");
  if (trip !== undefined && !(duty && dutyChart.wanted(duty.name))) selection.set([trip]);
  dutyChart.search.value = "";
  dutyChart.filter();
  dutyChart.fit();
  choice.set(duty);
  byId("duty-chart").focus({ preventScroll: true });
}

function listenToKeys() {
  document.addEventListener("keydown", (event) => {
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
