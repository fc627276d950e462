import { RockpoolError } from "../errors.ts";
import { CATALOGUE } from "./catalogue.ts";
import { BackendDefinition } from "./definition.ts";
import { TalkFields } from "./talk.ts";
import { MESSAGE } from "./template.ts";

const DEFAULTS = BackendDefinition.parse({ name: "defaults" });
/** Those that agent-stack does not have. */
const TALK_FIELDS = Object.keys(TalkFields.shape).filter((field) => field !== "forward_model_env");
/** agent-stack's choice for every runtime. OpenClaw answers it before it can take a turn. */
const EARLY_PROBE = "/v1/models";

function isDefault(definition: BackendDefinition, field: string): boolean {
  return JSON.stringify(definition[field]) === JSON.stringify(DEFAULTS[field]);
}

/** These go together, so an entry that sets any of them gets none. */
function borrowTalk(own: BackendDefinition, shipped: BackendDefinition): Partial<BackendDefinition> {
  return TALK_FIELDS.every((field) => isDefault(own, field)) ? TalkFields.parse(shipped) : {};
}

/** Fills in what agent-stack's format has no field for. The entry keeps its image, command, port and mount. */
function borrow(own: BackendDefinition, shipped: BackendDefinition): BackendDefinition {
  const moved = (texts: Record<string, string>): Record<string, string> =>
    Object.fromEntries(
      Object.entries(texts).map(([key, text]) => [
        key,
        text.replaceAll(shipped.mount_target, () => own.mount_target),
      ]),
    );
  const unlessSet = <Field extends string>(field: Field): BackendDefinition[Field] =>
    (isDefault(own, field) ? shipped : own)[field];
  const hasFiles = !isDefault(own, "seed_files");
  return {
    ...own,
    ...borrowTalk(own, shipped),
    extra_env: { ...moved(shipped.extra_env), ...own.extra_env },
    seed_files: hasFiles ? own.seed_files : moved(shipped.seed_files),
    templated_files: hasFiles
      ? own.templated_files
      : [...new Set([...own.templated_files, ...shipped.templated_files])],
    // The shipped entrypoint is a path in the runtime's image.
    entrypoint: own.image ? unlessSet("entrypoint") : own.entrypoint,
    chown_uid: own.chown_uid || shipped.chown_uid,
    chown_gid: own.chown_gid || shipped.chown_gid,
    ready_path: own.ready_path === EARLY_PROBE ? shipped.ready_path : unlessSet("ready_path"),
    api_key_env: unlessSet("api_key_env"),
    workspace: unlessSet("workspace"),
    memory_mb: unlessSet("memory_mb"),
    startup_timeout_seconds: unlessSet("startup_timeout_seconds"),
  };
}

function checkCommand({ adapter, message_cmd: [program, ...args] }: BackendDefinition): void {
  if (adapter !== "command") return;
  if (program && !program.includes(MESSAGE) && args.some((arg) => arg.includes(MESSAGE))) return;
  throw new RockpoolError(
    "invalid_request",
    `\`message_cmd\` must name a program, and have ${MESSAGE} in one of its arguments.`,
    { param: "message_cmd" },
  );
}

/** A tenant's definition, as it is stored. One that has a shipped backend's `seed_subdir` borrows from it. */
export function completeDefinition(given: BackendDefinition): BackendDefinition {
  checkCommand(given);
  const shipped = CATALOGUE.find(
    ({ definition }) => given.seed_subdir && definition.seed_subdir === given.seed_subdir,
  );
  return shipped ? borrow(given, shipped.definition) : given;
}
