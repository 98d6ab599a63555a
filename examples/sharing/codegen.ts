import type { CodegenConfig } from "@graphql-codegen/cli";

export default {
  // A file, or the address of a running gateway.
  schema: process.env.SCHEMA ?? "../../schema.graphqls",
  // Introspection reports @oneOf only when asked.
  config: { oneOf: true },
  documents: "src/operations.graphql",
  generates: {
    "src/generated.ts": {
      plugins: ["typescript-operations", "typed-document-node"],
      config: {
        strictScalars: true,
        scalars: { DateTime: "string", JSON: "unknown" },
        useTypeImports: true,
        disableDescriptions: true,
      },
    },
  },
} satisfies CodegenConfig;
