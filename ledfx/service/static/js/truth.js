// The one way in which the page's copies of what the service holds are kept true.

const followers = [];

/**
 * Calls `refresh` on every connection, and whenever the service gives a new revision of `topic`.
 * It is called again if it fails. On a connection, followers are refreshed in the order in which they came.
 */
export function follow(topic, refresh) {
  followers.push({ topic, refresh });
}

export async function refreshAll() {
  for (const { refresh } of followers) await refresh();
}

export function noteRevisions(revisions) {
  for (const follower of followers) {
    if (!(follower.topic in revisions) || follower.revision === revisions[follower.topic]) continue;
    follower.revision = revisions[follower.topic];
    follower.refresh().catch(() => delete follower.revision);
  }
}
