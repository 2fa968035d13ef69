import { currentHost } from "../../host/host.ts";

/** Looks up the variables that Lambda has set. They are the process's, whatever `env` the application is given. */
export function lambdaVariables(): (name: string) => string | undefined {
  const variables = currentHost().env();
  return typeof variables === "function" ? variables : (name) => variables[name];
}
