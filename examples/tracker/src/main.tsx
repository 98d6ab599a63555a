import { ApolloProvider, useQuery } from "@apollo/client/react";
import { createRoot } from "react-dom/client";
import { Board } from "./board.tsx";
import { Form, useChange } from "./forms.tsx";
import { connect, demoUsers } from "./gateway.ts";
import { AddProjectDocument, ProjectsDocument } from "./generated.ts";

const users = await demoUsers();
const me = users.find(({ subject }) => subject === new URLSearchParams(location.search).get("as")) ?? users[0];
if (!me) throw new Error("The gateway has no demo users.");

function App() {
  const { data, error } = useQuery(ProjectsDocument);
  const [change, refusal] = useChange();
  return (
    <>
      <header>
        <h1>Tracker</h1>
        <nav aria-label="User">
          {users.map(({ name, subject }) => (
            <a key={subject} href={`?as=${subject}`} aria-current={subject === me?.subject}>
              {name}
            </a>
          ))}
        </nav>
      </header>
      <main>
        {data?.projects.nodes.map((project) => (
          <Board key={project.id} project={project} />
        ))}
        {data?.projects.nodes.length === 0 && <p className="empty">No projects yet. A new one starts private.</p>}
        <Form label="New project" action="Create" onSubmit={(name) => change(AddProjectDocument, { name })} />
        <p role="alert">{refusal ?? error?.message}</p>
      </main>
    </>
  );
}

createRoot(document.getElementById("root") as HTMLElement).render(
  <ApolloProvider client={connect(me)}>
    <App />
  </ApolloProvider>,
);
