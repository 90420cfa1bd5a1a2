import { readSync } from "node:fs";

/** Part of a block's file, which is verified and in the page cache. */
interface FilePiece {
  file: number;
  position: number;
  length: number;
}

/** What the read path yields: bytes, or where to find them without copying. */
export type Piece = Buffer | FilePiece;

export function copyPiece(piece: Piece, from: number, target: Buffer): void {
  const copied = Buffer.isBuffer(piece)
    ? piece.copy(target, 0, from, from + target.length)
    : readSync(piece.file, target, 0, target.length, piece.position + from);
  if (copied !== target.length) throw new Error("a block's file was cut short while it was being read");
}

export function restOf(piece: Piece, from: number): Piece {
  if (Buffer.isBuffer(piece)) return piece.subarray(from);
  return { file: piece.file, position: piece.position + from, length: piece.length - from };
}

export function slicePiece(piece: Piece, from: number, maxLength: number): Buffer {
  if (Buffer.isBuffer(piece)) return piece.subarray(from, from + maxLength);
  const bytes = Buffer.allocUnsafe(Math.min(maxLength, piece.length - from));
  copyPiece(piece, from, bytes);
  return bytes;
}
