import type { ComponentChildren, JSX } from "preact";
import { useEffect } from "preact/hooks";
import { folderUrl } from "./addresses.ts";
import { Icon } from "./icons.tsx";
import { PROBLEMS, type Problem } from "./problems.ts";

export function useTabTitle(name: string | undefined): void {
  useEffect(() => {
    document.title = name ? `${name} · Covey` : "Covey";
  }, [name]);
}

/** The way down to a folder, with that folder. */
export function Breadcrumbs({ folder }: { folder: string }): JSX.Element {
  const names = folder ? folder.split("/") : [];
  return (
    <nav class="crumbs" aria-label="Breadcrumbs">
      <ol>
        {["Library", ...names].map((name, depth) => {
          const path = names.slice(0, depth).join("/");
          return (
            <li key={path}>
              <a href={folderUrl(path)} dir="auto">
                {name}
              </a>
            </li>
          );
        })}
      </ol>
    </nav>
  );
}

export function Trouble({ problem, children }: { problem: Problem; children?: ComponentChildren }): JSX.Element {
  const [heading, advice] = PROBLEMS[problem.kind];
  return (
    <div class="notice" role="alert">
      <Icon name={problem.kind === "notHere" ? "offline" : "alert"} />
      <h2>{heading}</h2>
      <p>{advice}</p>
      {problem.detail && <p class="detail">{problem.detail}</p>}
      {children && <div class="actions">{children}</div>}
    </div>
  );
}
