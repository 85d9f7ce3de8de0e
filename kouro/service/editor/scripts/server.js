// Talking to Kouro, which keeps the draft and judges it. No rule is known here.

class Refusal extends Error {
  /** @param {string} message @param {number} status 0 if nothing answered */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {string} route */
function addressOf(route) {
  // An address with a password in it cannot be fetched, so this one is built from its parts.
  const address = new URL(route, location.origin + location.pathname);
  for (const [name, value] of new URLSearchParams(location.search)) address.searchParams.set(name, value);
  return address.href;
}

/** @param {string} method @param {string} route @param {object} [body] @returns {Promise<any>} */
async function ask(method, route, body) {
  const request = { method, headers: { "Content-Type": "application/json" }, body: body && JSON.stringify(body) };
  let response;
  let text;
  try {
    response = await fetch(addressOf(route), request);
    text = await response.text();
  } catch {
    throw new Refusal(say("editor.page.no_answer"), 0);
  }
  const answer = text && response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : null;
  if (!response.ok) throw new Refusal(answer?.message ?? text, response.status);
  return answer;
}

// Whatever changes the draft waits for the change before it, so that each names the revision that the last one made.
const inTurn = (() => {
  let last = Promise.resolve();
  let waiting = 0;
  /** @param {() => Promise<void>} task */
  return (task) => {
    document.body.setAttribute("aria-busy", String(++waiting > 0));
    const done = () => document.body.setAttribute("aria-busy", String(--waiting > 0));
    last = last.then(task).catch(showRefusal).finally(done);
    return last;
  };
})();
