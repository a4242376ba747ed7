// A queue that runs async functions one at a time.

/** Returns a function that runs each piece of work once those before it have ended, and returns its result. */
export function queue() {
  let last = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
