import { backendOperations } from "./agents/backend-operations.ts";
import { homeOperations } from "./agents/home-operations.ts";
import { agentOperations } from "./agents/operations.ts";
import { runnerOperations } from "./agents/runner-operations.ts";
import { auditOperations } from "./audit.ts";
import type { TenantContext } from "./context.ts";
import { conversationOperations } from "./conversations.ts";
import { gatewaySystemOperations } from "./gateway.ts";
import { hostOperations, hostSystemOperations } from "./hosts/operations.ts";
import { keyOperations } from "./keys.ts";
import { type Actor, memberOperations, memberSystemOperations } from "./members.ts";
import { setupOperations } from "./setup.ts";
import { turnOperations } from "./turns/operations.ts";
import { variableOperations } from "./variables/operations.ts";

/** What a member can ask of the Tenant. Each runs only after the caller's credential has been checked. */
export const MEMBER_OPERATIONS = {
  ...memberOperations,
  ...setupOperations,
  ...keyOperations,
  ...variableOperations,
  ...hostOperations,
  ...backendOperations,
  ...agentOperations,
  ...homeOperations,
  ...auditOperations,
  ...runnerOperations,
  ...conversationOperations,
  ...turnOperations,
} satisfies Record<string, (tenant: TenantContext, actor: Actor, input: never) => unknown>;

/** What the Worker asks on its own authority. Each is safe to repeat. */
export const SYSTEM_OPERATIONS = {
  ...memberSystemOperations,
  ...hostSystemOperations,
  ...gatewaySystemOperations,
} satisfies Record<string, (tenant: TenantContext, input: never) => unknown>;

type Members = typeof MEMBER_OPERATIONS;
type Systems = typeof SYSTEM_OPERATIONS;

export type MemberOperation = keyof Members;
export type MemberInput<Name extends MemberOperation> =
  Parameters<Members[Name]> extends [unknown, unknown, infer Input] ? [input: Input] : [];
export type MemberOutput<Name extends MemberOperation> = Awaited<ReturnType<Members[Name]>>;

export type SystemOperation = keyof Systems;
export type SystemInput<Name extends SystemOperation> =
  Parameters<Systems[Name]> extends [unknown, infer Input] ? [input: Input] : [];
export type SystemOutput<Name extends SystemOperation> = Awaited<ReturnType<Systems[Name]>>;
