import { RockpoolError } from "../errors.ts";
import { objectOf, textOf } from "../gateway/json.ts";
import { type CatalogueProvider, catalogueProvider } from "./catalogue.ts";
import type { Connection, SendToProvider } from "./connection.ts";
import { type Answer, type Inquire, withInquiry } from "./inquiry.ts";
import type { ListedModel, ProviderTarget } from "./listed-model.ts";
import { USUAL_PRICES } from "./listed-prices.ts";
import { boundedList, readModels } from "./read-models.ts";

const PATIENCE_MS = 15_000;
const MOST_PAGES = 10;

function wrongUrl(problem: string): RockpoolError {
  return new RockpoolError("provider_error", problem, { param: "base_url" });
}

/** Nothing of the API is at this path. A site that answers 403 with a page has not judged the key. */
function isAbsent({ status, isWebPage }: Answer): boolean {
  return (
    status === 404 || status === 405 || status === 501 || (isWebPage && (status < 300 || status === 403))
  );
}

function requireKeyAccepted({ key }: Connection, answer: Answer): void {
  if (!answer.refusesKey || isAbsent(answer)) return;
  const message = key
    ? `This key was refused by the provider (HTTP ${answer.status}). Copy it again, or make a new one.`
    : `This provider wants a key (HTTP ${answer.status}). Give one.`;
  throw new RockpoolError("provider_key_refused", message, { param: "api_key" });
}

/** Undefined if the provider has no list. */
async function listModels(
  inquire: Inquire,
  connection: Connection,
  entry: CatalogueProvider | undefined,
): Promise<ListedModel[] | undefined> {
  if (entry?.listsNoModels) return undefined;
  let models: ListedModel[] = [];
  let query: Record<string, string> = connection.format === "anthropic" ? { limit: "1000" } : {};
  for (let page = 0; page < MOST_PAGES; page++) {
    const answer = await inquire(connection, "/models", { query });
    requireKeyAccepted(connection, answer);
    const isUnlisted = isAbsent(answer) || answer.refusal?.code === "provider_key_refused";
    if (answer.refusal && !isUnlisted) throw answer.refusal;
    const listed = readModels(answer.json, entry ? entry.listedPrices : USUAL_PRICES);
    if (!listed) return page === 0 ? undefined : models;
    models = boundedList([...models, ...listed]);
    const { has_more, last_id } = objectOf(answer.json);
    if (has_more !== true || !textOf(last_id) || last_id === query.after_id) break;
    query = { ...query, after_id: textOf(last_id) };
  }
  return models;
}

/** A call with no messages gets no reply to pay for, and most providers judge its key before its body. */
async function callEmpty(inquire: Inquire, connection: Connection, model?: string): Promise<Answer> {
  const path = connection.format === "anthropic" ? "/messages" : "/chat/completions";
  const answer = await inquire(connection, path, {
    body: JSON.stringify({ model, max_tokens: 1 }),
    skipsBody: true,
  });
  requireKeyAccepted(connection, answer);
  return answer;
}

/** For a provider that lists its models to anyone, the list says nothing of the key. */
async function checkKey(
  inquire: Inquire,
  connection: Connection,
  entry: CatalogueProvider | undefined,
  model: string | undefined,
): Promise<void> {
  if (entry?.keyPath) {
    const answer = await inquire(connection, entry.keyPath, { skipsBody: true });
    requireKeyAccepted(connection, answer);
    if (!answer.refusal) return;
  }
  const keyless = await inquire({ ...connection, key: null }, "/models", {
    skipsBody: true,
  });
  if (!keyless.refusal) await callEmpty(inquire, connection, model);
}

/** With no list to show that the URL is right, the route for model calls must at least be there. */
async function checkUrl(inquire: Inquire, connection: Connection): Promise<void> {
  const answer = await callEmpty(inquire, connection);
  const { status, refusal, isWebPage } = answer;
  if (!isAbsent(answer)) {
    // Some servers answer a body that they cannot use with a 500.
    if (refusal && (status < 400 || status === 429 || status > 500)) throw refusal;
    return;
  }
  const url = new URL(connection.base_url);
  if (connection.format === "openai" && !/\/v\d\w*$/.test(url.pathname)) {
    url.pathname = `${url.pathname.replace(/\/$/, "")}/v1`;
    const under = await inquire({ ...connection, base_url: url.href, key: null }, "/models", {
      skipsBody: true,
    });
    if (!isAbsent(under) && (!under.refusal || under.status === 401))
      throw wrongUrl("The base URL lacks its /v1. Add that to its end.");
  }
  const found = isWebPage
    ? "This URL is a web page, not a model API."
    : `No model API is at this URL (HTTP ${status}).`;
  throw wrongUrl(`${found} Give the base URL from the provider's documentation, which usually ends in /v1.`);
}

/** A provider's models, or none if it lists none. It throws if the URL is wrong or the key is refused. */
export function fetchModels(
  send: SendToProvider,
  target: ProviderTarget,
  patienceMs = PATIENCE_MS,
): Promise<ListedModel[]> {
  const { connection } = target;
  const entry = catalogueProvider(target.entry ?? "");
  return withInquiry(send, patienceMs, async (inquire) => {
    const models = await listModels(inquire, connection, entry);
    if (!models) await checkUrl(inquire, connection);
    else if (target.checks_key && connection.key) await checkKey(inquire, connection, entry, models[0]?.id);
    return models ?? [];
  });
}
