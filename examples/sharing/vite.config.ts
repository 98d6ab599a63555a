import { SignJWT } from "jose";
import { defineConfig, type Plugin } from "vite";
import { demoNames } from "./src/demo-names.ts";

/** Stands in for your identity provider: /demo-token?name=Alice answers with a token. Development only. */
function demoIssuer(): Plugin {
  return {
    name: "demo-issuer",
    configureServer(server) {
      const secret = process.env.GATEWAY_JWT_SECRET;
      if (!secret) throw new Error("Set GATEWAY_JWT_SECRET to the secret that the gateway runs with.");

      server.middlewares.use("/demo-token", async (request, response) => {
        const name = new URLSearchParams(request.url?.split("?")[1]).get("name") ?? "";
        if (!demoNames.includes(name)) return void response.writeHead(404).end();

        const subject = name.toLowerCase();
        const token = new SignJWT({ name, email: `${subject}@example.com`, email_verified: true })
          .setProtectedHeader({ alg: "HS256" })
          .setSubject(subject)
          .setExpirationTime("12h");
        response.end(await token.sign(new TextEncoder().encode(secret)));
      });
    },
  };
}

export default defineConfig({
  plugins: [demoIssuer()],
});
