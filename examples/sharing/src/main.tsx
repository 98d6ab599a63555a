import { useState } from "react";
import { createRoot } from "react-dom/client";
import { demoNames } from "./demo-names.ts";
import { Gateway, useConnected, useLiveQuery } from "./gateway.tsx";
import { ViewerDocument } from "./generated.ts";
import { Groups } from "./groups.tsx";
import { Notes } from "./notes.tsx";
import { Avatar, Problem } from "./parts.tsx";

function App() {
  // Kept per browser tab, so that two tabs can be two users.
  const [token, setToken] = useState(sessionStorage.getItem("token"));

  async function signIn(name: string) {
    const issued = await (await fetch(`/demo-token?name=${name}`)).text();
    sessionStorage.setItem("token", issued);
    setToken(issued);
  }
  function signOut() {
    sessionStorage.removeItem("token");
    setToken(null);
  }

  if (token === null) return <SignIn onChoose={signIn} />;
  return (
    <Gateway token={token}>
      <Home onSignOut={signOut} />
    </Gateway>
  );
}

function SignIn({ onChoose }: { onChoose: (name: string) => void }) {
  return (
    <main className="card sign-in">
      <h1>Shared notes</h1>
      <p className="muted">Pick a demo user. Be another one in a second tab, and watch sharing happen live.</p>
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

function Home({ onSignOut }: { onSignOut: () => void }) {
  const { data, problem } = useLiveQuery(ViewerDocument, {});
  const connected = useConnected();
  const me = data?.viewer;
  return (
    <>
      <header className="row top">
        <h1>Shared notes</h1>
        <span className="status grow" role="status" data-connected={connected}>
          {connected ? "Live" : "Not live"}
        </span>
        {me && (
          <span className="who">
            <Avatar name={me.name ?? "?"} />
            <span>
              {me.name} <small>{me.email}</small>
            </span>
          </span>
        )}
        <button type="button" onClick={onSignOut}>
          Switch user
        </button>
      </header>
      <Problem text={problem} />
      {me && (
        <main className="columns">
          <Notes me={me} />
          <Groups me={me} />
        </main>
      )}
    </>
  );
}

createRoot(document.getElementById("root") as HTMLElement).render(<App />);
