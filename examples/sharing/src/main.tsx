import { type ReactNode, useState } from "react";
import { createRoot } from "react-dom/client";
import { demoNames } from "./demo-names.ts";
import { Gateway, useConnected, useLiveQuery } from "./gateway.tsx";
import { OpenedLinkDocument, ViewerDocument } from "./generated.ts";
import { Groups } from "./groups.tsx";
import { Icon } from "./icons.tsx";
import { Listing } from "./listing.tsx";
import { Avatar, Problem } from "./parts.tsx";
import { href, usePlace } from "./places.ts";

function App() {
  // Kept per browser tab, so that two tabs can be two users.
  const [token, setToken] = useState(sessionStorage.getItem("token") ?? undefined);
  const { link } = usePlace();

  async function signIn(name: string) {
    const issued = await (await fetch(`/demo-token?name=${name}`)).text();
    sessionStorage.setItem("token", issued);
    setToken(issued);
  }
  function signOut() {
    sessionStorage.removeItem("token");
    setToken(undefined);
    location.hash = "";
  }

  if (token === undefined && link === undefined) return <SignIn onChoose={signIn} />;
  return (
    <Gateway token={token} link={link}>
      {link === undefined ? <Home onSignOut={signOut} /> : <Visit />}
    </Gateway>
  );
}

function SignIn({ onChoose }: { onChoose: (name: string) => void }) {
  return (
    <main className="card sign-in">
      <h1>Drive</h1>
      <p className="muted">Pick a demo user. Be another one in a second window, and watch sharing happen live.</p>
      <div className="row">
        {demoNames.map((name) => (
          <button type="button" key={name} onClick={() => onChoose(name)}>
            <Avatar name={name} />
            {name}
          </button>
        ))}
      </div>
    </main>
  );
}

function Header({ children }: { children: ReactNode }) {
  const connected = useConnected();
  return (
    <header className="row top">
      <h1>Drive</h1>
      <span className="status grow" role="status" data-connected={connected}>
        {connected ? "Live" : "Not live"}
      </span>
      {children}
    </header>
  );
}

const views = [
  { view: undefined, icon: "folder", label: "My drive" },
  { view: "shared", icon: "inbox", label: "Shared with me" },
  { view: "groups", icon: "people", label: "Groups" },
] as const;

function Home({ onSignOut }: { onSignOut: () => void }) {
  const { data, problem } = useLiveQuery(ViewerDocument, {});
  const place = usePlace();
  const me = data?.viewer;
  return (
    <>
      <Header>
        {me && (
          <span className="who">
            <Avatar name={me.name ?? "?"} />
            {me.name}
          </span>
        )}
        <button type="button" onClick={onSignOut}>
          Switch user
        </button>
      </Header>
      <Problem text={problem} />
      {me && (
        <div className="columns">
          <nav className="views" aria-label="Views">
            {views.map(({ view, icon, label }) => (
              <a key={label} href={href({ view })} aria-current={view === place.view}>
                <Icon name={icon} />
                {label}
              </a>
            ))}
          </nav>
          {place.view === "groups" ? <Groups me={me} /> : <Listing key={href(place)} place={place} me={me} />}
        </div>
      )}
    </>
  );
}

/** What a link opens, with or without a token. */
function Visit() {
  const { data, problem } = useLiveQuery(OpenedLinkDocument, {});
  const place = usePlace();
  const target = data?.shareLink?.target;
  return (
    <>
      <Header>
        <span className="muted">Opened by a link</span>
        <a className="button" href={href({})}>
          {data?.viewer ? "My drive" : "Sign in"}
        </a>
      </Header>
      <Problem text={problem} />
      {data && !target && <p className="card empty">This link has ended, or never opened anything.</p>}
      {target && <Listing key={href(place)} place={{ folder: target.id, ...place }} me={data.viewer ?? undefined} />}
    </>
  );
}

createRoot(document.getElementById("root") as HTMLElement).render(<App />);
