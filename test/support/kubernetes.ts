import { cpSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseAllDocuments } from "yaml";
import { runProgram } from "./covey.ts";
import { scratchFolder } from "./scratch.ts";

export const MANIFESTS = fileURLToPath(new URL("../../deploy/kubernetes", import.meta.url));

/** The objects that kustomize makes from a copy of the manifests, with these files as its only secrets. */
export async function kustomize(secrets: Record<string, string>) {
  const folder = scratchFolder();
  cpSync(MANIFESTS, folder, { recursive: true, filter: (path) => !path.endsWith("-password") });
  for (const [name, text] of Object.entries(secrets)) writeFileSync(join(folder, "secrets", name), text);
  const { status, stdout, stderr } = await runProgram("kubectl", ["kustomize", folder]);
  if (status !== 0) throw new Error(`kubectl kustomize ended with ${status}: ${stderr}`);
  return parseAllDocuments(stdout).map((document) => document.toJS());
}

/** Throws if an object breaks its kind's API schema, or has a field that the schema lacks. */
export function validate(object: { apiVersion: string; kind: string }) {
  const { [object.kind]: Model } = createRequire(import.meta.url)(
    `kubernetes-models/${object.apiVersion}/${object.kind}`,
  );
  // The validators let unknown fields pass, but they read every field that they know.
  const unread = new Set<string>();
  Model.prototype.validate.call(watchReads(object, object.kind, unread));
  if (unread.size > 0) throw new Error(`unknown fields: ${[...unread].join(", ")}`);
}

function watchReads(value: unknown, path: string, unread: Set<string>): unknown {
  if (typeof value !== "object" || value === null) return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, field] of Object.entries(value)) {
    const at = `${path}.${key}`;
    const watched = watchReads(field, at, unread);
    unread.add(at);
    const get = () => {
      unread.delete(at);
      return watched;
    };
    Object.defineProperty(copy, key, { enumerable: true, get });
  }
  return copy;
}

/** A container's arguments and variables as the kubelet would hand them over, given the pod's own fields. */
export function launch(container, objects, podFields: Record<string, string>) {
  const env: Record<string, string> = {};
  const expand = (text: string) => text.replace(/\$\((\w+)\)/g, (_, name) => env[name] ?? missing(name));
  const secret = ({ name, key }) => {
    const found = objects.find((object) => object.kind === "Secret" && object.metadata.name === name);
    return atob(found?.data[key] ?? missing(`${key} in ${name}`));
  };
  for (const { name, value, valueFrom } of container.env) {
    if (valueFrom?.secretKeyRef) env[name] = secret(valueFrom.secretKeyRef);
    else if (valueFrom) env[name] = podFields[valueFrom.fieldRef.fieldPath] ?? missing(valueFrom.fieldRef.fieldPath);
    else env[name] = expand(value);
  }
  return { args: container.args.map(expand) as string[], env };
}

function missing(name: string): never {
  throw new Error(`${name} is not defined`);
}
