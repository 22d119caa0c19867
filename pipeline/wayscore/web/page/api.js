// Calls to the server.

const PATIENCE_MS = 20_000;
const TOO_SLOW = "The server is taking too long to answer. Try again in a moment.";
const AWAY = "The server cannot be reached. Check your connection, and try again.";
const BROKEN = "The server could not answer. Try again in a moment.";

/** `field` is the parameter at fault. `nearest` has points that a route could reach instead. */
export class Refusal extends Error {
  constructor(message, field = null, { status = null, nearest = null } = {}) {
    super(message);
    Object.assign(this, { field, status, nearest });
  }
}

/** Parameters without a value are left out. */
export function address(path, parameters = {}) {
  const url = new URL(path, document.baseURI);
  url.search = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  return url.href;
}

/** No reply is cached, since its address may hold the user's position. */
export async function get(path, parameters, { signal, patienceMs = PATIENCE_MS } = {}) {
  const request = new AbortController();
  const abort = () => request.abort();
  const timer = setTimeout(abort, patienceMs);
  signal?.addEventListener("abort", abort);
  let reply, content;
  try {
    signal?.throwIfAborted();
    reply = await fetch(address(path, parameters), { signal: request.signal, cache: "no-store" });
    content = await reply.json();
  } catch {
    throw new Refusal(request.signal.aborted ? TOO_SLOW : reply ? BROKEN : AWAY);
  } finally {
    clearTimeout(timer);
  }
  if (reply.ok) return content;
  const { error, field, nearest } = content;
  throw new Refusal(error ?? BROKEN, field, { status: reply.status, nearest });
}

/** Shows the outcome of the latest question only. A new question aborts the one before it. */
export class Latest {
  #asking = null;

  constructor(region) {
    this.region = region;
  }

  /** `question` takes an AbortSignal, and returns a promise. */
  async ask(question, onAnswer, onRefusal) {
    this.#asking?.abort();
    const { signal } = (this.#asking = new AbortController());
    this.region.ariaBusy = true;
    const [outcome] = await Promise.allSettled([question(signal)]);
    if (signal.aborted) return;
    this.region.ariaBusy = false;
    if (outcome.status === "fulfilled") onAnswer(outcome.value);
    else onRefusal(outcome.reason);
  }

  forget() {
    this.#asking?.abort();
    this.region.ariaBusy = false;
  }
}
