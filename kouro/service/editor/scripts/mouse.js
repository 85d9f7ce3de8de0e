// Selecting trips, and dragging them to a row or to the tray.

const DRAG_PIXELS = 5;
const SCROLL_MARGIN = 44;

/** Shift extends the selection and Ctrl adds to it, as in a spreadsheet. @param {MouseEvent} event @param {number[]} all @param {number} trip */
function pick(event, all, trip) {
  if (event.shiftKey) selection.extend(all, trip);
  else if (event.ctrlKey || event.metaKey) selection.toggle(all, trip);
  else selection.set([trip]);
}

/** @param {EventTarget | null} target */
function pointedAt(target) {
  const element = target instanceof Element ? target : null;
  const [name, trip] = ["data-duty", "data-trip"].map((key) => element?.closest(`[${key}]`)?.getAttribute(key));
  return {
    duty: dutiesByName.get(name ?? "") ?? null,
    trip: trip ? Number(trip) : null,
    tray: Boolean(element?.closest("#tray")),
  };
}

function listenToMouse() {
  const box = byId("duty-chart");
  let last = { trip: -1, time: 0 };
  // Before the chart's own listener, which would pan.
  const press = (event) => {
    const { duty, trip } = pointedAt(event.target);
    if (event.button || trip === null) return;
    event.stopPropagation();
    event.preventDefault();
    box.focus({ preventScroll: true });
    // A row is drawn anew between two clicks, so the browser sees no double click.
    const twice = last.trip === trip && event.timeStamp - last.time < 400;
    last = { trip, time: event.timeStamp };
    const [all, held] = [duty ? tripsOf(duty) : trayTrips(), selection.trips.includes(trip)];
    if (duty) choice.set(duty, "chart");
    if (!held) pick(event, all, trip);
    followDrag(event, () => (twice && duty ? selection.takeRest() : held && pick(event, all, trip)));
  };
  box.addEventListener("mousedown", press, { capture: true });
  byId("tray").addEventListener("mousedown", press);
  box.addEventListener("click", (event) => {
    const { duty, trip } = pointedAt(event.target);
    if (duty && trip === null) choice.set(duty, "chart");
    box.focus({ preventScroll: true });
  });
  byId("tray").addEventListener("click", (event) => {
    const { trip } = pointedAt(event.target);
    if (trip === null || event.detail) return; // the mouse was heard above; this is Enter or Space
    selection.set([trip]);
    box.focus({ preventScroll: true });
  });
}

/** @param {MouseEvent} start @param {() => void} onClick called if the mouse is let go where it was pressed */
function followDrag(start, onClick) {
  const [box, ghost, listening] = [byId("duty-chart"), d3.select("#ghost"), new AbortController()];
  let [at, dragging, swapping] = [start, false, false];
  const target = () => pointedAt(document.elementFromPoint(at.clientX, at.clientY));

  const show = () => {
    const { duty, tray } = target();
    const other = duty === selection.duty ? null : duty;
    for (const marked of document.querySelectorAll(".drop")) marked.classList.remove("drop");
    (tray ? byId("tray") : other && dutyChart.rowOf(other))?.classList.add("drop");
    ghost.property("hidden", false).style("left", `${at.clientX + 14}px`).style("top", `${at.clientY + 16}px`);
    const code = swapping ? "editor.page.swap_with" : "editor.page.move_to";
    const action = other ? say(code, { duty: other.name }) : tray ? say("editor.page.to_tray") : "";
    ghost.select("b").text(`${selection.describe()} ${action}`);
    const why = other && !swapping && takers.against(other);
    const bySwap = other && !swapping && takers.of(other)?.edit.kind === "swap";
    ghost.select("small").text(why ? `${why.rule}: ${why.why}` : bySwap ? say("editor.page.only_by_swap") : "");
  };
  const scroller = setInterval(() => {
    const { top, bottom } = box.getBoundingClientRect();
    const near = (edge) => Math.abs(at.clientY - edge) < SCROLL_MARGIN / 2;
    const direction = Number(near(bottom - SCROLL_MARGIN / 2)) - Number(near(top + SCROLL_MARGIN / 2));
    if (dragging && direction) box.scrollBy(0, 14 * direction);
    if (dragging) show();
  }, 30);
  const end = () => {
    listening.abort();
    clearInterval(scroller);
    ghost.property("hidden", true);
    for (const marked of document.querySelectorAll(".drop")) marked.classList.remove("drop");
  };
  const listen = (type, listener) => window.addEventListener(type, listener, { signal: listening.signal, capture: true });

  listen("mousemove", (event) => {
    [at, swapping] = [event, event.shiftKey];
    dragging ||= Math.hypot(at.clientX - start.clientX, at.clientY - start.clientY) > DRAG_PIXELS;
    if (dragging) show();
  });
  listen("keyup", (event) => (swapping = event.shiftKey));
  listen("keydown", (event) => {
    swapping = event.shiftKey;
    event.stopPropagation();
    if (event.key === "Escape") end();
  });
  listen("mouseup", (event) => {
    at = event;
    const { duty, tray } = target();
    end();
    if (!dragging) return onClick();
    if (tray && selection.duty) return moveSelection(null);
    if (!duty || duty === selection.duty) return;
    if (event.shiftKey) swapSelection(duty);
    else moveSelection(duty);
    choice.set(duty, "chart");
  });
}
