import { DEFAULT_PLUGINS, GraphiQL } from "graphiql";
import { createRoot } from "react-dom/client";
import { currentUser, demoUsers } from "./demo-users.ts";
import { editorStorage } from "./storage.ts";
import { tourPlugin } from "./tour/panel.tsx";
import { noteAnswer, openingState } from "./tour/progress.ts";
import { gatewayTransport } from "./transport.ts";
import { UserSwitch } from "./user-switch.tsx";
import "./app.css";

const wordmark = <span className="rowgate-wordmark">Rowgate</span>;

/** The gateway writes this into the page when it serves protected tables. */
const queryOfTables = document.getElementById("root")?.dataset.firstQuery;

const queryOfItems = `query Newest {
  viewer { id name }
  items(first: 10) {
    nodes { id value permission }
  }
}
`;

const firstQuery = `# To sign in, open Headers below and enter
#   { "Authorization": "Bearer <token>" }

${queryOfTables || queryOfItems}`;

function plainGraphiQL() {
  return <GraphiQL transport={gatewayTransport()} brand={wordmark} defaultQuery={firstQuery} />;
}

function demoGraphiQL() {
  // This also chooses the tour's first user.
  const tour = openingState();
  return (
    <GraphiQL
      transport={gatewayTransport({ token: () => currentUser()?.token, onAnswer: noteAnswer })}
      brand={
        <>
          {wordmark}
          <UserSwitch />
        </>
      }
      plugins={[tourPlugin, ...DEFAULT_PLUGINS]}
      visiblePlugin={queryOfTables ? undefined : tourPlugin}
      defaultTabs={[
        queryOfTables
          ? { query: `# Run this, then choose another demo user and run it again.\n\n${queryOfTables}` }
          : tour,
      ]}
      defaultEditorToolsVisibility="variables"
      storage={editorStorage}
    />
  );
}

export function mount(): void {
  const root = document.getElementById("root");
  if (root === null) throw new Error("the page has no #root");
  createRoot(root).render(demoUsers.length > 0 ? demoGraphiQL() : plainGraphiQL());
}
