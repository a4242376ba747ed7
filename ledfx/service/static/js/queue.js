// Work that must not overlap.

/** Gives a function that runs each piece of work once those before it have ended, and gives its result. */
export function queue() {
  let last = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
