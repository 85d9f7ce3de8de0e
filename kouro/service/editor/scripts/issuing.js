// The form that issues the draft to the crews.

/** @param {string} id */
const dialogById = (id) => /** @type {HTMLDialogElement} */ (byId(id));

function listenToIssuing() {
  const [dialog, form] = [dialogById("issuing"), d3.select("#issue-form")];
  const [by, reason, accepted] = ["issue-by", "issue-reason", "issue-uncovered"].map(fieldById);
  let revision = ""; // what the planner saw on opening the form is what gets issued
  let busy = false;
  const report = (text, tone = "") => d3.select("#issue-result").attr("class", tone).text(text);

  /** Shows what would be issued now. Returns why it cannot be, if it cannot. */
  const summarise = () => {
    const { view } = draft;
    const mend = view.breaches.length ? say("editor.page.mend_first") : null;
    const obstacle = draft.outdated || view.drift ? say("editor.page.close_first") : mend ?? view.nothing_to_issue;
    const names = plan.duties.filter((duty) => draft.of(duty).change).map((duty) => duty.name);
    ({ revision } = view);
    d3.select("#issue-summary").text(`${view.headline} ${say("editor.page.to_call", { n: names.length })} ${names.join(", ")}`);
    const short = view.uncovered.length + view.stranded.length > 0;
    d3.select("#issue-accept").property("hidden", !short);
    Object.assign(accepted, { checked: false, required: short });
    form.select("fieldset").property("hidden", false).property("disabled", obstacle !== null);
    d3.select("#issue-now").property("hidden", false).property("disabled", obstacle !== null);
    d3.select("#issue-links").selectChildren().remove();
    return obstacle;
  };

  byId("issue").addEventListener("click", () => {
    report(summarise() ?? "", "bad");
    dialog.showModal();
  });
  dialog.addEventListener("close", () => draft.outdated && location.reload());

  dialog.addEventListener("cancel", (event) => busy && event.preventDefault());
  form.on("submit", async (event) => {
    event.preventDefault();
    const hold = (held) => form.selectAll("fieldset, button").property("disabled", (busy = held));
    const request = { revision, by: by.value, reason: reason.value, accept_uncovered: accepted.checked };
    hold(true);
    report(say("editor.page.issuing"));
    await inTurn(async () => {
      let overtaken = false;
      try {
        /** @type {IssuedView} */
        const issued = await ask("POST", "issue", request);
        report(issued.text, "good");
        form.selectAll("fieldset, #issue-now").property("hidden", true);
        d3.select("#issue-links").selectAll("a").data(issued.links).join("a")
          .attr("href", ([, address]) => address).attr("target", "_blank").text(([name]) => name);
        reason.value = "";
        tell(issued.text);
      } catch (refusal) {
        report(refusal instanceof Error ? refusal.message : String(refusal), "bad");
        overtaken = refusal instanceof Refusal && refusal.status === 409;
      }
      hold(false);
      await draft.refresh();
      if (overtaken) report(summarise() ?? say("editor.page.issue_again"), "bad");
    });
  });
}
