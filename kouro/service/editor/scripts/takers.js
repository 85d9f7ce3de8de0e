// "Who can take this trip?" is asked whenever the selection rests for a moment.

const REST_MS = 150;
// Few enough that the rules in the others' way are in view too.
const firstTakers = () => (window.innerHeight < 900 ? 3 : 6);

const takers = {
  /** @type {TakersView | null} */
  answer: null,
  /** Why there is no answer: the request failed, or the trip is locked. @type {Refusal | null} */
  refusal: null,
  asked: "",
  asking: false,
  timer: 0,
  /** @type {(() => void)[]} */
  listeners: [],

  question() {
    const idle = !selection.trips.length || repair.active || draft.view.drift;
    return idle ? "" : `${draft.view.revision} ${selection.trips}`;
  },

  update() {
    if (this.question() === this.asked) return;
    [this.asked, this.answer, this.refusal] = [this.question(), null, null];
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fetch(), REST_MS);
    for (const listener of this.listeners) listener();
  },

  // One question at a time: an arrow key held down must not queue a hundred.
  async fetch() {
    const { asked } = this;
    if (this.asking || !asked) return;
    this.asking = true;
    const answer = await ask("POST", "takers", { revision: draft.view.revision, trips: selection.trips })
      .catch((refusal) => refusal);
    this.asking = false;
    if (asked !== this.asked) return void this.fetch();
    [this.answer, this.refusal] = answer instanceof Refusal ? [null, answer] : [answer, null];
    for (const listener of this.listeners) listener();
  },

  askAgain() {
    this.asked = "";
    this.update();
  },

  /** @param {Duty} duty */
  of(duty) {
    return this.answer?.takers.find((taker) => taker.duty === duty.name);
  },

  /** @param {Duty} duty */
  against(duty) {
    return this.answer?.hindrances.find((hindrance) => hindrance.duty === duty.name);
  },
};

/** @param {Mark} panel */
function listTakers(panel) {
  const box = panel.append("div").attr("id", "takers");
  box.append("h4").text(say(selection.trips.length > 1 ? "editor.page.who_many" : "editor.page.who"));
  const { answer, refusal } = takers;
  if (refusal) {
    box.append("p").attr("class", "fault").text(refusal.message);
    if (refusal.status !== 400) addButton(box, say("editor.page.ask_again"), () => takers.askAgain());
    return;
  }
  if (!answer) return void box.append("p").attr("class", "muted").text(takers.asked ? say("editor.page.looking") : "");
  if (!answer.takers.length) box.append("p").text(say("editor.page.nobody"));

  const list = (parent, some) => {
    for (const taker of some) {
      const button = addButton(parent, "", () => take(taker)).attr("class", "taker").attr("data-taker", taker.duty);
      button.append("b").text(taker.duty);
      button.append("span").text(taker.how);
      button.append("small").selectAll("span").data(taker.effects).join("span").text(String);
    }
  };
  const fold = (name, n) => {
    const details = box.append("details");
    details.append("summary").text(name).append("span").attr("class", "tag").text(n);
    return details;
  };
  list(box, answer.takers.slice(0, firstTakers()));
  const more = answer.takers.slice(firstTakers());
  if (more.length) list(fold(say("editor.page.more_takers"), more.length), more);

  if (answer.hindrances.length) box.append("h4").text(say("editor.page.in_the_way"));
  for (const rule of new Set(answer.hindrances.map((one) => one.rule))) {
    const hindered = answer.hindrances.filter((one) => one.rule === rule);
    const details = fold(rule, hindered.length).attr("class", "hindered");
    details.on("toggle", () => {
      details.selectAll("p").data(hindered).join((added) => added.append("p").each(function ({ duty, why }) {
        linkDuty(d3.select(this), duty);
        d3.select(this).append("span").text(why);
      }));
    });
  }
}

/** @param {TakersView["takers"][number]} taker */
async function take(taker) {
  byId("duty-chart").focus({ preventScroll: true });
  await edit(taker.edit);
  choice.set(dutiesByName.get(taker.duty));
}
