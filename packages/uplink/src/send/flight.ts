import type { Job, Piece } from "./job.ts";

/** A piece on its way. It is kept until it arrives, since it may have to go again by another path. */
export class Flight {
  isOver = false;

  constructor(
    readonly job: Job,
    readonly piece: Piece,
    readonly sentMs: number,
  ) {
    job.bytesInFlight += piece.bytes.length;
  }

  arrive(): void {
    if (!this.isOver) this.job.bytesInFlight -= this.piece.bytes.length;
    this.isOver = true;
  }

  lose(): void {
    if (!this.isOver) this.job.repeat(this.piece);
    this.arrive();
  }
}
