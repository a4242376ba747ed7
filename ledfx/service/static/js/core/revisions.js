// Fetch data again when its revision changes.

const subscribers = [];

/**
 * Calls `refresh` on every connection, and whenever the service gives a new revision of `topic`.
 * It is called again if it fails. On a connection, subscribers are refreshed in the order in which they subscribed.
 */
export function onRevision(topic, refresh) {
  subscribers.push({ topic, refresh });
}

export async function refreshAll() {
  for (const { refresh } of subscribers) await refresh();
}

export function applyRevisions(revisions) {
  for (const subscriber of subscribers) {
    if (!(subscriber.topic in revisions) || subscriber.revision === revisions[subscriber.topic]) continue;
    subscriber.revision = revisions[subscriber.topic];
    subscriber.refresh()?.catch(() => delete subscriber.revision);
  }
}
