import type { CodegenConfig } from "@graphql-codegen/cli";

export default {
  // The address of a running gateway, or a file from `gateway schema`.
  schema: process.env.SCHEMA ?? "http://127.0.0.1:8082/graphql",
  config: { oneOf: true, useTypeImports: true, disableDescriptions: true },
  documents: "src/operations.graphql",
  generates: { "src/generated.ts": { plugins: ["typescript-operations", "typed-document-node"] } },
} satisfies CodegenConfig;
