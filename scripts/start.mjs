// Builds, then becomes `covey up` with the arguments that npm passed on.
import "./build.mjs";

// npm runs scripts in the project's root, but a relative folder means one where the user stands.
process.chdir(process.env.INIT_CWD ?? ".");
process.argv.splice(2, 0, "up");
await import("../dist/covey.js");
