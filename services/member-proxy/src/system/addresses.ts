import type * as Koffi from "koffi";

/** koffi takes an address more quickly than a buffer. This finds that of a buffer which is mostly the same as last time. */
export function lastAddress(koffi: typeof Koffi): (bytes: Buffer) => number {
  let last: Buffer | undefined;
  let address = 0;
  return (bytes) => {
    // Asking for a small buffer's memory moves it off the heap, where it then stays put.
    if (bytes !== last) address = Number(koffi.address(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)));
    last = bytes;
    return address;
  };
}
