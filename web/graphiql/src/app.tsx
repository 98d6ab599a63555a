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

const firstQuery = `# To sign in, open Headers below and enter
#   { "Authorization": "Bearer <token>" }

query Newest {
  viewer { id name }
  items(first: 10) {
    nodes { id value permission }
  }
}
`;

function plainGraphiQL() {
  return <GraphiQL transport={gatewayTransport()} brand={wordmark} defaultQuery={firstQuery} />;
}

function demoGraphiQL() {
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
      visiblePlugin={tourPlugin}
      defaultTabs={[openingState()]}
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
