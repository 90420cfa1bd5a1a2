import { type JSX, render } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Cluster } from "./cluster.tsx";
import { Library } from "./library.tsx";
import { SignIn, Toasts } from "./notices.tsx";

function Console(): JSX.Element {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  const isCluster = hash === "#cluster";
  return (
    <>
      <header>
        <h1>
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <path d="M2 3l9 4.5-9 4.5zM2 13l9 4.5-9 4.5zM13 8l9 4.5-9 4.5z" />
          </svg>
          Covey
        </h1>
        <nav>
          <a href="#library" aria-current={isCluster ? undefined : "page"}>
            Library
          </a>
          <a href="#cluster" aria-current={isCluster ? "page" : undefined}>
            Cluster
          </a>
        </nav>
      </header>
      <main>{isCluster ? <Cluster /> : <Library />}</main>
      <SignIn />
      <Toasts />
    </>
  );
}

render(<Console />, document.body);
