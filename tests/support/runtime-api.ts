import { createServer } from "node:http";
import { until } from "./apps.ts";

/** A loopback server that follows Lambda's Runtime API. Polls wait in `polls` until the test answers them. */
export async function runtimeApi() {
  const [polls, posts] = [[], []];
  let count = 0;
  const server = createServer(async (request, response) => {
    const path = request.url.replace("/2018-06-01/runtime/", "");
    if (request.method === "GET") return polls.push({ path, response });
    let body = "";
    for await (const chunk of request) body += chunk;
    posts.push({ path, headers: request.headers, body: JSON.parse(body) });
    response.writeHead(path.includes("expired") ? 410 : 202).end("{}");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const take = async (list, prefix) => {
    await until(() => list.some(({ path }) => path.startsWith(prefix)), prefix);
    return list.splice(list.findIndex(({ path }) => path.startsWith(prefix)), 1)[0];
  };
  return {
    env: { AWS_LAMBDA_RUNTIME_API: `127.0.0.1:${server.address().port}` },
    poll: async (path) => (await take(polls, path)).response,
    post: (path) => take(posts, path),
    async invoke(event, id = `request-${++count}`) {
      (await this.poll("invocation/next")).writeHead(200, {
        "lambda-runtime-aws-request-id": id,
        "lambda-runtime-invocation-id": `echo-${id}`,
        "lambda-runtime-deadline-ms": Date.now() + 60_000,
      }).end(JSON.stringify(event));
      return await this.post(`invocation/${id}/`);
    },
    [Symbol.asyncDispose]() {
      server.closeAllConnections();
      server.close();
    },
  };
}

export function httpEvent(path = "/") {
  return {
    version: "2.0",
    rawPath: path,
    rawQueryString: "",
    headers: {},
    requestContext: { domainName: "example.test", http: { method: "GET" } },
  };
}
