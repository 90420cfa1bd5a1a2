import { spawn } from "node:child_process";
import { once } from "node:events";

const MEMORY_KIB = 4 * 1024 * 1024;
const [MAX_OUTPUT_CHARACTERS, MAX_ERROR_CHARACTERS] = [1_000_000, 4096];
/** Containers that hold their own media. A playlist or a script, whatever its file is called, could name other files. */
const CONTAINERS = "mov,matroska,mpegts,mpeg,mpegvideo,avi,asf,flv,ogg,mxf,dv,rm";

/** The program dies when its standard input closes, and so with the origin, however that ends. */
const CONFINED = `
ulimit -c 0; ulimit -d ${MEMORY_KIB} 2>/dev/null; exec 3<&0
nice -n 19 "$@" </dev/null 3<&- & job=$!
{ read -r _ <&3; kill -KILL $job; } >/dev/null 2>&1 & guard=$!
wait $job; status=$?; kill $guard 2>/dev/null; exit $status`;

/** The options that let ffmpeg or ffprobe read one local file and nothing else. The path is absolute. */
export function inputOf(file: string, formats = CONTAINERS): string[] {
  return ["-protocol_whitelist", "file", "-format_whitelist", formats, "-i", `file:${file}`];
}

/** Runs at the lowest priority, under limits of memory and time, and returns what was printed. */
export async function runConfined(
  program: "ffmpeg" | "ffprobe",
  args: readonly string[],
  { timeoutMs, signal }: { timeoutMs: number; signal: AbortSignal },
): Promise<string> {
  signal.throwIfAborted();
  // The origin's environment may hold keys.
  const { PATH, LD_LIBRARY_PATH } = process.env;
  const child = spawn("/bin/sh", ["-c", CONFINED, "sh", program, "-v", "error", ...args], {
    env: { PATH, LD_LIBRARY_PATH },
    // Ctrl-C is for the origin, which would otherwise take the program's end for a failure.
    detached: true,
  });
  let [output, errors, isLate] = ["", "", false];
  child.stdout.setEncoding("utf8").on("data", (text) => {
    if (output.length < MAX_OUTPUT_CHARACTERS) output += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    errors = (errors + text).slice(-MAX_ERROR_CHARACTERS);
  });
  const stop = (): void => void child.stdin.destroy();
  const timer = setTimeout(() => {
    isLate = true;
    stop();
  }, timeoutMs);
  signal.addEventListener("abort", stop);
  try {
    const [status] = await once(child, "close");
    signal.throwIfAborted();
    if (status === 0) return output;
    if (isLate) throw new Error(`${program} took more than ${Math.round(timeoutMs / 1000)} s`);
    throw new Error(
      `${program}: ${errors.trim().split("\n").slice(-3).join("; ") || `it ended with status ${status}`}`,
    );
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  }
}
