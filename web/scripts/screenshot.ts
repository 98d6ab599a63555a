// Retakes the README's picture: the tour, with Bob looking at the item that Alice shared.
import { join } from "node:path";
import { startBrowser } from "../tests/support/browser.ts";
import { startGateway } from "../tests/support/gateway.ts";
import { GraphiQL } from "../tests/support/graphiql.ts";
import { repository } from "../tests/support/processes.ts";

const gateway = await startGateway();
const browser = await startBrowser({ viewport: { width: 1200, height: 690 }, deviceScaleFactor: 1.5 });
try {
  const tab = new GraphiQL(await browser.context.newPage());
  await tab.page.goto(gateway.page);
  await tab.runAs("Alice");
  await tab.nextAs("Alice");
  await tab.nextAs("Bob");
  await tab.page.getByText('"Launch plan"').waitFor();
  await tab.page.mouse.move(0, 0);
  await tab.page.screenshot({ path: join(repository, "docs/images/graphiql.png"), animations: "disabled" });
} finally {
  await browser.close();
  await gateway.stop();
}
