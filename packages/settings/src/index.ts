export { bindingOf } from "./binding.ts";
export { REQUIRED } from "./definition.ts";
export { type BudgetSettings, budgetOf, type LinkSettings, linkRulesOf } from "./link-rules.ts";
export { adoptSettings, deriveSettings } from "./reload.ts";
export { resolveSettings } from "./resolve.ts";
export { type CommandName, definitionsFor, flagName, type Settings, variableName } from "./schema.ts";
export { unknownVariables } from "./unknown-variables.ts";
