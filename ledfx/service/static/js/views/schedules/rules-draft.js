// The schedules that are being edited: a list of rules, as the service has them.

import { request } from "../../core/api.js";
import { $ } from "../../core/dom.js";
import { fingerprint } from "../../core/json.js";
import { DAYS } from "../../core/time.js";
import { Draft } from "../../drafts/draft.js";

function without(rules, others) {
  const unwanted = new Set(others.map(fingerprint));
  return rules.filter((rule) => !unwanted.has(fingerprint(rule)));
}

/** What either side added stays, and what either removed goes. A rule that both changed is there in both forms. */
function merge(base, mine, remote) {
  if (fingerprint(base) === fingerprint(mine)) return remote;
  const kept = without(mine, without(base, remote));
  return [...without(remote, [...base, ...mine]), ...kept];
}

async function read() {
  const { schedules, revision } = await request("GET", "schedules");
  return { value: schedules.map((rule) => ({ days: DAYS, ...rule })), revision };
}

export const rulesDraft = new Draft("schedules", {
  topic: "schedules",
  blank: () => [],
  read,
  merge,
  editor: $("#rules"),
});

export async function saveRules() {
  await rulesDraft.sync();
  await rulesDraft.save(async (schedules, base) => {
    const { revision } = await request("PUT", "schedules", { schedules, revision: base.revision });
    return { revision };
  });
}
