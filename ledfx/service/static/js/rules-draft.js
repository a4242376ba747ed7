// The schedules that are being edited: a list of rules, as the service has them.

import { ask } from "./api.js";
import { Draft } from "./draft.js";
import { fingerprint } from "./json.js";

export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

function without(rules, others) {
  const unwanted = new Set(others.map(fingerprint));
  return rules.filter((rule) => !unwanted.has(fingerprint(rule)));
}

/** What either side added stays, and what either removed goes. A rule that both changed is there in both forms. */
function merge(base, mine, theirs) {
  if (fingerprint(base) === fingerprint(mine)) return theirs;
  const kept = without(mine, without(base, theirs));
  return [...without(theirs, [...base, ...mine]), ...kept];
}

async function read() {
  const { schedules, revision } = await ask("GET", "schedules");
  return { value: schedules.map((rule) => ({ days: DAYS, ...rule })), revision };
}

export const rulesDraft = new Draft("schedules", { topic: "schedules", blank: () => [], read, merge });

export async function saveRules() {
  await rulesDraft.sync();
  await rulesDraft.save(async (schedules, base) => {
    const { revision } = await ask("PUT", "schedules", { schedules, revision: base.revision });
    return { revision };
  });
}
