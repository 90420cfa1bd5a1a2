const TICK_MS = 1000;
/** A tick that is later than this shows that the process stood still. */
const SLACK_MS = 250;

let readMs: number | undefined;
let lostMs = 0;

/**
 * The clock by which others' silence is judged: `performance.now()`, less the time for which this process stood still.
 * Whatever held it up may have held them up too, and in any case it was not listening.
 */
export function awakeMs(): number {
  const nowMs = performance.now();
  if (readMs === undefined) keepTicking();
  // Some of the gap counts, so that even a process that is always late notices a death.
  else if (nowMs - readMs > TICK_MS + SLACK_MS) lostMs += nowMs - readMs - SLACK_MS;
  readMs = nowMs;
  return nowMs - lostMs;
}

/** On the beats of a Lifetime's chores, so that an idle process wakes no more often. */
function keepTicking(): void {
  const tick = (): void => {
    awakeMs();
    keepTicking();
  };
  setTimeout(tick, TICK_MS + 2 - ((performance.now() + 2) % TICK_MS)).unref();
}
