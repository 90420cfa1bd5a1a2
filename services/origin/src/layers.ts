import { LibraryError } from "@covey/library";
import { type MediaIndex, rtpFormat, sampleRange } from "@covey/media";
import type { ReadLayersRequest } from "@covey/proto";

const MAX_SAMPLES = 4096;

/** Only a frame's own bytes say whether others depend on it, so this is worked out when a thin link asks. */
export async function layersOf(
  index: MediaIndex,
  { trackId, firstSample, endSample }: ReadLayersRequest,
  read: (start: number, end: number) => Promise<Buffer>,
): Promise<Buffer> {
  const track = index.tracks.find(({ id }) => id === trackId);
  if (!track || firstSample > endSample || endSample > Math.min(track.samples.count, firstSample + MAX_SAMPLES)) {
    throw new LibraryError("bad-request", `expected up to ${MAX_SAMPLES} samples of a track that exists`);
  }
  const format = rtpFormat(track);
  const isDisposable = "refusal" in format ? undefined : format.isDisposable;
  const layers = Buffer.alloc(endSample - firstSample);
  for (let sample = firstSample; sample < endSample; sample++) {
    if (track.samples.keys[sample]) continue;
    const { start, end } = sampleRange(track, sample);
    layers[sample - firstSample] = isDisposable?.(await read(start, end)) ? 2 : 1;
  }
  return layers;
}
