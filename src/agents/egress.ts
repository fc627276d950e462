import * as z from "zod";

const DESTINATION = /^(\*|(?:\*\.)?[a-z0-9_-]+(?:\.[a-z0-9_-]+)*|\[[0-9a-f:.]+\])(?::([1-9]\d{0,4}))?$/;
const WEB_PORTS = [443, 80];

export interface Destination {
  /** Lower case, and an IPv6 address has no brackets. */
  host: string;
  port: number;
}

export function readDestinationPattern(
  pattern: string,
): { host: string; port: number | undefined } | undefined {
  const [, host, port] = DESTINATION.exec(pattern) ?? [];
  if (host === undefined || Number(port) > 65_535) return undefined;
  return { host: host.replace(/^\[|\]$/g, ""), port: port ? Number(port) : undefined };
}

const DestinationPattern = z
  .string()
  .trim()
  .toLowerCase()
  .max(260)
  .refine(
    readDestinationPattern,
    "must be a host such as api.example.com, *.example.com or example.com:8443, with no scheme or path",
  );

export const Egress = z
  .union([z.enum(["public", "none"]), z.array(DestinationPattern).max(200)], {
    error: 'must be "public", "none" or a list of hosts',
  })
  .meta({ description: "Where the agent may connect: public HTTPS, nowhere, or the listed hosts" });
export type Egress = z.infer<typeof Egress>;

export function hostMatches(pattern: string, host: string): boolean {
  return pattern.startsWith("*") ? host.endsWith(pattern.slice(1)) : host === pattern;
}

/** Whether the agent's own setting lets it ask for this. The address is checked afterwards. */
export function egressAllows(egress: Egress, { host, port }: Destination): boolean {
  if (typeof egress === "string") return egress === "public" && port === 443;
  return egress.some((entry) => {
    const pattern = readDestinationPattern(entry);
    const ports = pattern?.port ? [pattern.port] : WEB_PORTS;
    return pattern !== undefined && hostMatches(pattern.host, host) && ports.includes(port);
  });
}

export function displayDestination({ host, port }: Destination): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}
