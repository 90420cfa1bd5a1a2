export { type Member, startMember } from "./member.ts";
