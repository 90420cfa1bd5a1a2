import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { scratchFolder } from "./scratch.ts";

/** A certificate that is its own authority, for loopback unless told otherwise. */
export function certificate(names = "IP:127.0.0.1,DNS:localhost") {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(scratchFolder(), name));
  const args = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=covey -addext subjectAltName=${names}`;
  execFileSync("openssl", [...args.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key };
}
