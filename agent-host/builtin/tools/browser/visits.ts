import type { Protocol } from "devtools-protocol";

const MOST_SESSIONS = 20;
const COOKIE_UNITS = 256 * 1024;

/** What a session's next turn needs to go on browsing. It is never written down, and ends with the runner. */
export interface Visit {
  url: string | undefined;
  cookies: Protocol.Network.Cookie[];
  /** Refs are never used twice, so that one from an earlier page cannot name a control of this one. */
  lastRef: number;
}

const visits = new Map<string, Visit>();

export function visitOf(session: string | null): Visit {
  const visit = (session !== null && visits.get(session)) || { url: undefined, cookies: [], lastRef: 0 };
  if (session === null) return visit;
  visits.delete(session);
  visits.set(session, visit);
  for (const stale of [...visits.keys()].slice(0, -MOST_SESSIONS)) visits.delete(stale);
  return visit;
}

export function keepCookies(visit: Visit, cookies: Protocol.Network.Cookie[]): void {
  let units = 0;
  visit.cookies = cookies.filter(({ name, value }) => {
    units += name.length + value.length;
    return units <= COOKIE_UNITS;
  });
}
