// Calls to the server.

export class Refusal extends Error {
  constructor(message, field = null) {
    super(message);
    this.field = field;
  }
}

/** Parameters without a value are left out. */
export function address(path, parameters = {}) {
  const url = new URL(path, document.baseURI);
  url.search = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  return url.href;
}

export async function get(path, parameters) {
  let reply, content;
  try {
    reply = await fetch(address(path, parameters));
    content = await reply.json();
  } catch {
    throw new Refusal("The server does not answer. Is it still running?");
  }
  if (!reply.ok) throw new Refusal(content.error, content.field);
  return content;
}

/** Shows the outcome of the latest question only, however late the earlier answers come. */
export class Latest {
  #asked = 0;

  constructor(region) {
    this.region = region;
  }

  async ask(question, onAnswer, onRefusal) {
    const number = ++this.#asked;
    this.region.ariaBusy = true;
    const [outcome] = await Promise.allSettled([question]);
    if (number !== this.#asked) return;
    this.region.ariaBusy = false;
    if (outcome.status === "fulfilled") onAnswer(outcome.value);
    else onRefusal(outcome.reason);
  }

  forget() {
    this.#asked++;
    this.region.ariaBusy = false;
  }
}
