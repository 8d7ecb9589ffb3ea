// Holds the board's state as the server last gave it, and passes on what the planner does.

const POLL_MS = { searching: 400, idle: 2000 }, LIVE_PLAN_MS = 1500;
const GONE = "The board does not answer. Start it again and open the address that it prints: your edits are kept.";
const STATUS_TEXTS = { 413: "The files are larger than the limit of 512 MB." };

/** `live` is a search's best plan so far, and `cells` are the orders' own. */
export const session = { state: null, live: null, cells: null, chosen: null };

const listeners = {}, underWay = new Map();
let queue = Promise.resolve(), waiting = 0, cellsKey = null;

export const on = (event, listener) => (listeners[event] ??= []).push(listener);
export const emit = (event, ...given) => listeners[event]?.forEach((listener) => listener(...given));

export const shownPlan = () => session.live ?? session.state.trial?.plan ?? session.state.plan;
export const isWhatIf = () => Boolean(session.state.trial || session.state.progress?.trial);
export const isIdle = () => !session.state.progress && !session.state.trial;
export const mayEdit = () => Boolean(session.state.present) && isIdle() && !session.state.proposal;

export class Refusal extends Error {
  constructor(answer, fallback) {
    super(answer?.error?.[0].text.trim() ?? fallback);
    this.canInsist = Boolean(answer?.can_insist);
  }
}

export async function request(path, body) {
  const json = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, body && { method: "POST", ...(body instanceof FormData ? { body } : json) }).catch(() => null);
  if (response?.ok) return response;
  throw new Refusal(await response?.json().catch(() => null), STATUS_TEXTS[response?.status] ?? GONE);
}

export const ask = async (path, body) => (await request(`/api/${path}`, body)).json();
/** Ask about the plan that is shown, be it a what-if's. */
export const askOfShown = (path, query = {}) => ask(`${path}?${new URLSearchParams({ ...query, ...(session.state.trial && { trial: 1 }) })}`);

async function take(next, step) {
  const key = next.present && [next.present.cells, next.trial?.step, next.trial?.promise?.order].join();
  if (key && key !== cellsKey) session.cells = await ask(next.trial ? "cells?trial" : "cells");
  const before = session.state;
  [session.state, session.live, cellsKey] = [next, null, key];
  emit("state", before, step);
}

function inTurn(work) {
  queue = queue.then(work).catch((failure) => {
    if (!(failure instanceof Refusal)) reportError(failure);
    return failure;
  });
  return queue;
}

/**
 * Take one step, after any that is under way, and give its refusal or null. The same step is not taken twice at once.
 * A form shows a refusal itself, and says so with `isQuiet`.
 */
export function act(name, body = {}, isQuiet = false) {
  const key = name === "undo" || body instanceof FormData ? Symbol() : name + JSON.stringify(body);
  if (underWay.has(key)) return underWay.get(key);
  document.body.classList.toggle("waiting", ++waiting > 0);
  const outcome = inTurn(async () => take(await ask(name, body), name)).then((refusal) => {
    underWay.delete(key);
    if (refusal) emit("refused", refusal, name, body, isQuiet);
    document.body.classList.toggle("waiting", --waiting > 0);
    return refusal ?? null;
  });
  underWay.set(key, outcome);
  return outcome;
}

export function choose(id, reveal = true) {
  session.chosen = id;
  emit("chosen", reveal);
}

/** Follows a search, the clock, and what another tab has changed. */
export async function follow() {
  for (let drawnAt = 0, polledAt = -Infinity, wasGone = false; ; await new Promise((done) => setTimeout(done, POLL_MS.searching))) {
    if (waiting || (!session.state?.progress && performance.now() < polledAt + POLL_MS.idle)) continue;
    polledAt = performance.now();
    const failure = await inTurn(async () => {
      const { state, live } = session, cost = state?.progress?.cost ?? null;
      const wantsPlan = cost !== null && cost !== live?.cost && polledAt > drawnAt + LIVE_PLAN_MS;
      const news = state && await ask(wantsPlan ? "progress?plan" : "progress");
      if (!news || news.revision !== state.revision) return take(await ask("state"), state?.progress ? "search" : null);
      state.progress = news.progress;
      if (news.plan) [session.live, drawnAt] = [news.plan, polledAt];
      return emit(news.plan ? "state" : "progress", state, null);
    });
    if (failure && !wasGone) emit("refused", failure);
    wasGone = Boolean(failure);
  }
}
