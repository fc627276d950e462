/** The Dockerfiles that the daemon carries, by the name that a backend gives as `shipped_dockerfile`. */
export const DOCKERFILES: Record<string, string> = {
  builtin: `FROM node:24-bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates git gh && rm -rf /var/lib/apt/lists/*
USER node
`,
};
