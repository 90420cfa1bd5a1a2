/** A top playlist's variants, in its order, with absolute URLs. */
export async function variantsAt(url: string) {
  const response = await fetch(url);
  const text = await response.text();
  const absolute = (uri?: string) => uri && new URL(uri, response.url).href;
  return [...text.matchAll(/^#EXT-X-STREAM-INF:(.*)\n(.+)/gm)].map(([, attributes, uri]) => {
    const group = /AUDIO="(.+?)"/.exec(attributes)?.[1];
    return {
      height: Number(/RESOLUTION=\d+x(\d+)/.exec(attributes)?.[1]),
      codecs: /CODECS="(.+?)"/.exec(attributes)?.[1],
      url: absolute(uri) as string,
      sounds: [...text.matchAll(/GROUP-ID="(.+?)".*URI="(.+?)"/g)].flatMap(([, id, sound]) =>
        id === group ? (absolute(sound) as string) : [],
      ),
    };
  });
}

export const heightsAt = async (url: string) => (await variantsAt(url)).map(({ height }) => height);
