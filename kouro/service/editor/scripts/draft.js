// The draft as the server last showed it, and the edits that change it.

const POLL_MS = 2500;

const draft = {
  view: plan.draft,
  outdated: false,
  /** @type {Map<Duty, DutyView>} */
  views: new Map(),
  /** @type {((changed: Duty[]) => void)[]} */
  listeners: [],

  /** Takes in the duties that the view holds, which after an edit are only those that it changed. @param {DraftView} view */
  show(view) {
    if (view.inputs !== this.view.inputs) return this.reload(); // the trips have other numbers now
    this.view = view;
    plan.horizon = view.horizon;
    const uncovered = new Set(view.uncovered);
    for (const [number, trip] of plan.trips.entries()) trip.uncovered = uncovered.has(number);
    const changed = view.duties.map((one) => {
      const duty = Object.assign(dutiesByName.get(one.chart.name) ?? one.chart, one.chart);
      if (!dutiesByName.has(duty.name)) plan.duties.push(duty);
      dutiesByName.set(duty.name, duty);
      this.views.set(duty, one);
      return duty;
    });
    for (const listener of this.listeners) listener(changed);
  },

  /** While the issue form is open, the reload waits, so that its confirmation can be read. */
  reload() {
    this.outdated = true;
    if (!dialogById("issuing").open) location.reload();
  },

  /** @param {Duty} duty */
  of(duty) {
    return /** @type {DutyView} */ (this.views.get(duty));
  },

  unlessKnown() {
    const { revision, horizon } = this.view;
    return `draft?known=${revision}${horizon === null ? "" : `&horizon=${horizon}`}`;
  },

  /** Fetches the whole draft, unless it is the one shown. */
  async refresh(force = false) {
    const view = await ask("GET", force ? "draft" : this.unlessKnown());
    if (view) this.show(view);
    return view !== null;
  },
};

/** @param {Edit} change */
function edit(change) {
  if (repair.active) return tell(say("editor.page.repair_first"), "bad");
  return inTurn(async () => {
    const { undo, redo } = draft.view;
    try {
      draft.show(await ask("POST", "edits", { revision: draft.view.revision, edit: change }));
    } catch (refusal) {
      if (!(refusal instanceof Refusal) || refusal.status !== 409) throw refusal;
      await draft.refresh(true);
      return showConflict(refusal.message, change);
    }
    showBanner(null);
    if (change.kind === "undo") tell(say("editor.page.undone", { edit: undo ?? "" }));
    else tell((change.kind === "redo" ? redo : draft.view.undo) ?? "");
  });
}

/** The other side's change is shown, and this side's edit is on offer. @param {string} message @param {Edit} change */
function showConflict(message, change) {
  const banner = showBanner(message);
  if (draft.view.drift || ["undo", "redo", "catch_up"].includes(change.kind)) return;
  addButton(banner, say("editor.page.apply_anyway"), () => edit(change));
  addButton(banner, say("editor.page.drop_edit"), () => showBanner(null));
}

// Another tab, a run or a saved file may change what is shown at any time.
function watchServer() {
  let troubled = false;
  const look = async () => {
    try {
      const { revision } = draft.view;
      const view = await ask("GET", draft.unlessKnown());
      if (troubled) showBanner(null);
      troubled = false;
      // An edit of this tab's own may have overtaken the answer.
      if (!view || revision !== draft.view.revision || document.body.getAttribute("aria-busy") === "true") return;
      draft.show(view);
      if (view.revision !== revision) tell(say("editor.page.changed_elsewhere")); // or only the clock has moved
    } catch (refusal) {
      troubled = true;
      showBanner(refusal instanceof Error ? refusal.message : String(refusal));
    }
  };
  const loop = async () => {
    if (!document.hidden && !repair.active && !draft.outdated) await look();
    setTimeout(loop, POLL_MS);
  };
  setTimeout(loop, POLL_MS);
}
