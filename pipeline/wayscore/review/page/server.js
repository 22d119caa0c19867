// Sending decisions to the server.

import { address, Refusal } from "../page/api.js";

export async function post(path, content) {
  const headers = { "Content-Type": "application/json" };
  let reply, answer;
  try {
    reply = await fetch(address(path), { method: "POST", headers, body: JSON.stringify(content) });
    answer = await reply.json();
  } catch {
    throw new Refusal("wayscore does not answer. Is `wayscore review` still running?");
  }
  if (!reply.ok) throw new Refusal(answer.error, answer.field);
  return answer;
}
