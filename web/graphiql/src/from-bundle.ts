import "graphiql/style.css";
import { mount } from "./app.tsx";

globalThis.MonacoEnvironment = {
  getWorker(_id, language) {
    const name = language === "json" || language === "graphql" ? language : "editor";
    return new Worker(new URL(`${name}.worker.js`, import.meta.url), { type: "module" });
  },
};

mount();
