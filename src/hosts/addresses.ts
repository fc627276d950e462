import ipaddr from "ipaddr.js";
import { hostMatches, readDestinationPattern } from "../agents/egress.ts";

const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");

export function isAddress(host: string): boolean {
  return ipaddr.IPv4.isValidFourPartDecimal(host) || ipaddr.IPv6.isValid(host);
}

/** Loopback, private, link-local and reserved addresses are not, nor are IPv6 forms that wrap an IPv4 one. */
export function isPublicAddress(address: string): boolean {
  const parsed = ipaddr.process(address);
  return parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(GLOBAL_IPV6));
}

export function isInRange(address: string, cidr: string): boolean {
  const parsed = ipaddr.process(address);
  const range = ipaddr.parseCIDR(cidr);
  return parsed.kind() === range[0].kind() && parsed.match(range);
}

/** An entry of `private_destinations`: a range, or an address or a name with an optional port. */
export function isPrivateDestinationEntry(entry: string): boolean {
  return ipaddr.isValidCIDR(entry) || readDestinationPattern(entry) !== undefined;
}

/** `name` is what the host's own resolver turned into `address`, if it did. */
export function allowsPrivate(
  entries: string[],
  { name, address, port }: { name?: string; address: string; port: number | undefined },
): boolean {
  return entries.some((entry) => {
    if (ipaddr.isValidCIDR(entry)) return isInRange(address, entry);
    const pattern = readDestinationPattern(entry);
    if (!pattern || (pattern.port && port && pattern.port !== port)) return false;
    if (!isAddress(pattern.host)) return name !== undefined && hostMatches(pattern.host, name);
    return ipaddr.process(pattern.host).toString() === ipaddr.process(address).toString();
  });
}
