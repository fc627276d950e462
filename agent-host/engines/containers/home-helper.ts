import type { HomeResult, HomeTask } from "../../homes/tasks.ts";
import { PROGRAMS_INSIDE, programPath } from "../../state/programs.ts";
import { Capture } from "../command.ts";
import { splitOutput } from "./client.ts";
import { hardened, LABELS, ownBind } from "./hardening.ts";
import { attach, type Context, NODE_IMAGE_ENV, WITH_INPUT } from "./launch.ts";
import { removeContainer } from "./pair.ts";

const HOME_INSIDE = "/home";

/** Runs a task as root in a container that has that home, no network, and only the rights to own and open files. */
export async function runHomeHelper(context: Context, home: string, task: HomeTask): Promise<HomeResult> {
  const { client, nodeImage, programs, hostTag } = context;
  const helper = await client.docker.createContainer({
    Image: nodeImage,
    Entrypoint: ["node", programPath(PROGRAMS_INSIDE, "home-tool"), HOME_INSIDE],
    Cmd: [],
    Env: NODE_IMAGE_ENV,
    User: "0:0",
    Labels: { [LABELS.host]: hostTag, [LABELS.role]: "home-tool" },
    ...WITH_INPUT,
    HostConfig: {
      ...hardened(256, 1, 64),
      CapAdd: ["CHOWN", "DAC_OVERRIDE", "FOWNER"],
      Binds: [ownBind(programs, PROGRAMS_INSIDE, "ro"), ownBind(home, HOME_INSIDE, "rw")],
    },
  });
  try {
    const socket = await attach(client, helper);
    const [stdout, stderr] = [new Capture(), new Capture()];
    const output = splitOutput(socket, stdout, stderr);
    try {
      await helper.start();
      socket.write(`${JSON.stringify(task)}\n`);
      await output;
    } finally {
      socket.destroy();
    }
    const said = Capture.result(0, stdout, stderr);
    const { result, error = said.stderr } = JSON.parse(said.stdout || "{}") as {
      result?: HomeResult;
      error?: string;
    };
    if (!result) throw new Error(`The agent's home could not be changed: ${error}`);
    return result;
  } finally {
    await removeContainer(helper);
  }
}
