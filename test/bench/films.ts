import { render } from "../support/ffmpeg.ts";

/** Forty seconds of H.264 and AAC at about this rate in all. With no B-frames, a packet's timestamp is when it is due. */
export function filmAt(kilobits: number) {
  const inputs = "-f lavfi -i testsrc2=size=640x360:rate=25,noise=alls=12:allf=t -f lavfi -i sine=r=48000";
  const video = `-c:v libx264 -preset veryfast -pix_fmt yuv420p -g 50 -bf 0 -b:v ${kilobits - 96}k -maxrate ${kilobits - 96}k -bufsize ${kilobits}k`;
  return render(`${inputs} -t 40 ${video} -c:a aac -b:a 96k`.split(" "));
}
