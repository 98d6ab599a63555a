// Retakes the README's picture: GraphiQL on the tracker's tables, as Bob, with whom Alice has shared a project.
import { join } from "node:path";
import { startBrowser } from "../tests/support/browser.ts";
import { startGateway } from "../tests/support/gateway.ts";
import { GraphiQL } from "../tests/support/graphiql.ts";
import { repository } from "../tests/support/processes.ts";

const tracker = join(repository, "examples/tracker");
const gateway = await startGateway("--sql", join(tracker, "schema.sql"), "--protect", join(tracker, "rowgate.yaml"));
const browser = await startBrowser({ viewport: { width: 1100, height: 560 }, deviceScaleFactor: 1.5 });
try {
  const tab = new GraphiQL(await browser.context.newPage());
  await tab.page.goto(gateway.page);
  await tab.write("operation", `mutation { shareProject(id: 1, with: { subject: "bob" }) { id } }`);
  await tab.run();
  await tab.user("Bob").check();
  await tab.write(
    "operation",
    `# Alice has shared a project with Bob.
# The query holds no access condition.
query Projects {
  projects {
    nodes {
      name
      tasks { totalCount }
      sharing { permission }
    }
  }
}
`,
  );
  await tab.run();
  await tab.page.mouse.move(0, 0);
  await tab.page.screenshot({ path: join(repository, "docs/images/graphiql.png"), animations: "disabled" });
} finally {
  await browser.close();
  await gateway.stop();
}
