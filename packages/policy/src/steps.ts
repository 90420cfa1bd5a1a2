/** Long work that offers its caller a pause now and then, so that a service can go on answering meanwhile. */
export type Steps<Result> = Generator<void, Result>;

const ITEMS_A_STEP = 2048;

export function* forEach<Item>(items: Iterable<Item>, visit: (item: Item, index: number) => void): Steps<void> {
  let index = 0;
  for (const item of items) {
    visit(item, index++);
    if (index % ITEMS_A_STEP === 0) yield;
  }
}

/** Runs the work without a pause. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
