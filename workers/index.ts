export { Pairing } from "../durable-objects/pairing/pairing.ts";
export { Tenant } from "../durable-objects/tenant/tenant.ts";
export { app as default } from "./app.ts";
