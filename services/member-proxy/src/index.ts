export { defaultId } from "./addresses.ts";
export { type Member, startMember } from "./member.ts";
