const NODE_BASE = "docker.io/library/node:24.21.0-bookworm-slim";
const PYTHON_BASE = "docker.io/library/python:3.12.12-slim-bookworm";

export const CLAUDE_SDK_FOLDER = "/opt/claude-agent-sdk";
export const CLAUDE_SDK_VERSION = "0.3.353";

/** Debian withdraws a build when it patches it, so these pin the release and let the patches in. */
const GIT = "'git=1:2.39.*'";
const GH = "'gh=2.23.*'";

function aptInstall(...packages: string[]): string {
  return `RUN apt-get update \\
 && apt-get install -y --no-install-recommends ca-certificates ${packages.join(" ")} \\
 && rm -rf /var/lib/apt/lists/*`;
}

/** The Dockerfiles that the daemon carries, by the name that a backend gives as `shipped_dockerfile`. */
export const DOCKERFILES: Record<string, string> = {
  builtin: `FROM ${NODE_BASE}
${aptInstall(GIT, GH)}
USER node
`,

  // Debian patches Chromium by replacing it with the next release, so no pin of it would last.
  "builtin-chromium": `FROM ${NODE_BASE}
${aptInstall(GIT, GH)}
${aptInstall("chromium-headless-shell", "'fonts-liberation=1:1.07.*'")}
USER node
`,

  "claude-agent-sdk": `FROM ${NODE_BASE}
${aptInstall(GIT, GH)}
RUN npm install --prefix ${CLAUDE_SDK_FOLDER} --ignore-scripts --no-audit --no-fund \\
    @anthropic-ai/claude-agent-sdk@${CLAUDE_SDK_VERSION} @anthropic-ai/sdk@1.23.0 @modelcontextprotocol/sdk@1.32.3 zod@4.6.7 \\
 && npm cache clean --force
USER node
`,

  nanobot: `FROM ${PYTHON_BASE}
${aptInstall(GIT)}
RUN pip install --no-cache-dir 'nanobot-ai[api]==0.3.5' && useradd --create-home --uid 1000 nanobot
ENV PYTHONUNBUFFERED=1
USER nanobot
ENTRYPOINT ["nanobot"]
`,
};
