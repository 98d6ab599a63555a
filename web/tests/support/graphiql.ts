import type { Page } from "playwright-core";
import { eventually } from "./processes.ts";

type Editor = "operation" | "variables" | "request-headers" | "response";

interface Model {
  uri: { path: string };
  getValue(): string;
  setValue(text: string): void;
}

declare global {
  /** Set by GraphiQL. The editors draw only the lines in view, so their text is read from here. */
  var __MONACO: { editor: { getModels(): Model[]; getModelMarkers(filter: object): { message: string }[] } };
}

/** GraphiQL in one browser tab. */
export class GraphiQL {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  #model(editor: Editor) {
    return this.page.waitForFunction(
      (name) => globalThis.__MONACO?.editor.getModels().find((model) => model.uri.path.includes(`${name}.`)) as Model,
      editor,
    );
  }

  async read(editor: Editor): Promise<string> {
    return (await this.#model(editor)).evaluate((model) => model.getValue());
  }

  async write(editor: Editor, text: string): Promise<void> {
    await (await this.#model(editor)).evaluate((model, value) => model.setValue(value), text);
  }

  /** What the editors underline. */
  async complaints(): Promise<string> {
    return this.page.evaluate(() =>
      __MONACO.editor
        .getModelMarkers({})
        .map(({ message }) => message)
        .join("\n"),
    );
  }

  click(button: string | RegExp): Promise<void> {
    return this.page.getByRole("navigation", { name: "Tour" }).getByRole("button", { name: button }).click();
  }

  user(name: string) {
    return this.page.getByRole("radio", { name });
  }

  /** The response pane, once it holds an answer. */
  answer() {
    return eventually(async () => JSON.parse(await this.read("response")));
  }

  /** Runs the tour's open step, which must offer to run as this user, and gives its data. */
  async runAs(name: string) {
    await this.click(`Run as ${name}`);
    const { data, errors } = await this.answer();
    if (errors) throw new Error(JSON.stringify(errors));
    return data;
  }

  async nextAs(name: string) {
    await this.click("Next step");
    return this.runAs(name);
  }

  /** Presses GraphiQL's own Run button. */
  async run() {
    await this.page.getByRole("button", { name: "Run operation" }).click();
    return this.answer();
  }
}
