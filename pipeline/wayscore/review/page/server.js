// The calls to the server that the map page has no need of.

import { address, Refusal } from "../page/api.js";

async function call(path, options) {
  let reply, answer;
  try {
    reply = await fetch(address(path), options);
    answer = await reply.json();
  } catch {
    throw new Refusal("wayscore does not answer. Is it still running?");
  }
  if (!reply.ok) throw new Refusal(answer.error, answer.field);
  return answer;
}

export function post(path, content) {
  const headers = { "Content-Type": "application/json" };
  return call(path, { method: "POST", headers, body: JSON.stringify(content) });
}

let reading = new AbortController();

/** A large source takes long to open. Calls that wait for it must not use up the connections. */
export function readOriginal(item) {
  reading.abort();
  reading = new AbortController();
  return call(`items/${item.evidence_id}/original`, { signal: reading.signal });
}
