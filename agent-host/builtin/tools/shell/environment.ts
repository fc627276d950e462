const INHERITED = /^(PATH|HOME|LANG|TMPDIR|NODE_USE_ENV_PROXY|(HTTPS?|NO)_PROXY|(https?|no)_proxy)$/;

/** The token stays in its variable, so it is never written to a file or shown in a list of processes. */
function gitCredentials(secrets: Record<string, string>): Record<string, string> {
  const name = ["GH_TOKEN", "GITHUB_TOKEN"].find((each) => secrets[each]);
  if (!name) return {};
  const answer = `printf 'username=x-access-token\\npassword=%s\\n' "$${name}"`;
  return {
    GIT_CONFIG_COUNT: "2",
    // An empty helper drops the others, one of which might store the token.
    GIT_CONFIG_KEY_0: "credential.https://github.com.helper",
    GIT_CONFIG_VALUE_0: "",
    GIT_CONFIG_KEY_1: "credential.https://github.com.helper",
    GIT_CONFIG_VALUE_1: `!answer() { if [ "$1" = get ]; then ${answer}; fi; }; answer`,
  };
}

/** All that a command is given. */
export function shellEnvironment(secrets: Record<string, string>): NodeJS.ProcessEnv {
  return {
    LANG: "C.UTF-8",
    ...secrets,
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    ...gitCredentials(secrets),
  };
}
