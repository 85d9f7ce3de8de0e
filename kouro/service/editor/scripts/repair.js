// A repair: its progress, then its changes on the chart, which count only once they are accepted.

const REPAIR_POLL_MS = 250;

const repair = {
  /** @type {RepairView | null} */
  view: null,

  get active() {
    return this.view !== null;
  },

  /** The duties that it changes, once it is done. */
  get changed() {
    const names = new Set(this.view?.preview?.duties.filter((duty) => duty.change).map((duty) => duty.chart.name));
    return plan.duties.filter((duty) => names.has(duty.name));
  },

  start() {
    return inTurn(async () => this.follow(await ask("POST", "repair", { revision: draft.view.revision })));
  },

  /** @param {RepairView} view */
  follow(view) {
    const first = !this.active;
    this.view = view;
    if (view.status === "running") {
      if (first) draft.show({ ...draft.view, duties: [] });
      else d3.select("#progress").text(view.text);
      setTimeout(() => this.look(), REPAIR_POLL_MS);
    } else if (view.preview) {
      draft.show(view.preview);
      dutyChart.fit();
      byId("accept").focus();
    } else {
      void this.leave("DELETE", "repair").then(() => tell(view.text, view.status === "failed" ? "bad" : ""));
    }
  },

  async look() {
    const followed = this.view;
    const view = await ask("GET", "repair").catch((refusal) => ({ status: "failed", text: refusal.message }));
    if (this.view === followed) this.follow(view); // unless it was stopped meanwhile
  },

  /** @param {string} method @param {string} route @param {object} [body] */
  async leave(method, route, body) {
    if (!this.active) return undefined; // a second press, before the first has its answer
    this.view = null;
    return inTurn(async () => {
      try {
        await ask(method, route, body);
      } finally {
        await draft.refresh(true);
        dutyChart.fit();
      }
      tell(body ? draft.view.undo ?? "" : say("editor.page.repair_dropped"));
    });
  },
};

/** @param {Mark} body */
function describeRepair(body) {
  body.append("h3").text(say(repair.view?.preview ? "editor.page.repair_preview" : "editor.page.repairing"));
  body.append("p").attr("id", "progress").attr("role", "status").text(repair.view?.text ?? "");
  const drop = () => repair.leave("DELETE", "repair");
  if (!repair.view?.preview) {
    body.append("progress");
    addButton(body.append("p").attr("class", "actions"), say("editor.page.stop"), drop).attr("id", "stop");
    return;
  }
  const actions = body.append("p").attr("class", "actions");
  const accept = () => repair.leave("POST", "repair/accept", { revision: draft.view.revision });
  addButton(actions, say("editor.page.accept"), accept).attr("id", "accept").attr("class", "primary");
  addButton(actions, say("editor.page.reject"), drop).attr("id", "reject");
  listChanges(body, repair.changed);
}
