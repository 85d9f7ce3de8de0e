// The selected trips. They stay selected while the planner chooses another row, which is how they get there.

/** @param {Duty | null | undefined} duty */
const tripsOf = (duty) => (duty?.steps ?? []).flatMap((step) => (step.kind === "work" ? step.trip ?? [] : []));
/** @param {number} trip */
const departure = (trip) => plan.trips[trip].start + (plan.trips[trip].day === 2 ? DAY : 0);
const trayTrips = () => [...draft.view.uncovered].sort((a, b) => departure(a) - departure(b));
/** @param {Trip} trip */
const datedJourney = (trip) => (trip.day === 2 ? `${say("day", { n: 2 })} ${journey(trip)}` : journey(trip));

const selection = {
  /** @type {number[]} */
  trips: [],
  anchor: -1,
  /** The end that Shift moves. */
  tip: -1,
  /** @type {(() => void)[]} */
  listeners: [],

  /** The duty that works them, or null on the tray. @returns {Duty | null} */
  get duty() {
    const works = (duty) => tripsOf(duty).includes(this.anchor);
    return this.trips.length ? [choice.duty, ...plan.duties].find(works) ?? null : null;
  },

  /** @param {number[]} trips */
  set(trips, anchor = trips[0] ?? -1, tip = trips.at(-1) ?? -1) {
    [this.trips, this.anchor, this.tip] = [trips, anchor, tip];
    for (const listener of this.listeners) listener();
  },

  /** From the anchor to this trip, if both are among `all`. @param {number[]} all @param {number} trip */
  extend(all, trip) {
    const [from, to] = [all.indexOf(this.anchor), all.indexOf(trip)];
    if (from < 0) this.set([trip]);
    else this.set(all.slice(Math.min(from, to), Math.max(from, to) + 1), this.anchor, trip);
  },

  /** Adds or removes one trip. @param {number[]} all @param {number} trip */
  toggle(all, trip) {
    this.set(all.filter((one) => this.trips.includes(one) !== (one === trip)));
  },

  takeRest() {
    const all = tripsOf(this.duty);
    if (all.length) this.set(all.slice(all.indexOf(this.trips[0])));
  },

  /** After an edit they may lie in several duties; then the anchor alone stays. */
  follow() {
    const all = this.duty ? tripsOf(this.duty) : draft.view.uncovered;
    const together = this.trips.every((trip) => all.includes(trip));
    this.set(together ? this.trips : [this.anchor].filter((trip) => all.includes(trip)));
  },

  describe() {
    const train = plan.trips[this.trips[0]].trains.join(" ");
    return this.trips.length === 1 ? train : say("editor.page.trips", { n: this.trips.length, train });
  },
};

/** @param {Duty | null} duty null for the tray */
function moveSelection(duty) {
  if (!selection.trips.length) return tell(say("editor.page.select_first"), "bad");
  edit({ kind: "move", trips: selection.trips, to: duty?.name ?? null });
}

/** @param {Duty} duty */
function swapSelection(duty) {
  if (!selection.trips.length) return tell(say("editor.page.select_first"), "bad");
  edit({ kind: "swap", trip: selection.trips[0], to: duty.name });
}

/** @param {Duty} duty */
function toggleLock(duty) {
  edit({ kind: "lock", duties: [duty.name], locked: !draft.of(duty).locked });
}

/** @param {Duty} duty */
function toggleStandDown(duty) {
  if (draft.of(duty).status === "stood_down") toggleLock(duty);
  else edit({ kind: "stand_down", duty: duty.name });
}
