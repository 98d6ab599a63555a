import "@graphiql/react/setup-workers/esm.sh";
import { mount } from "./app.tsx";

mount();
