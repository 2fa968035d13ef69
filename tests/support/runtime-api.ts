import { createServer } from "node:http";
import { until } from "./apps.ts";

/** A loopback server that follows Lambda's Runtime API. Polls wait in `polls` until the test answers them. */
export async function runtimeApi() {
  const [polls, posts] = [[], []];
  let count = 0;
  const server = createServer(async (request, response) => {
    const path = request.url.replace("/2018-06-01/runtime/", "");
    if (request.method === "GET") return polls.push({ path, response });
    const { headers } = request;
    if (path.includes("huge")) { // Refused before it has been read.
      posts.push({ path, headers });
      return response.writeHead(413).end("{}");
    }
    const post = { path, headers, text: "" };
    // A stream can be watched while it arrives. `trailers` is set when it has ended.
    const isStream = headers["lambda-runtime-function-response-mode"] === "streaming";
    if (isStream) posts.push(post);
    for await (const chunk of request.setEncoding("utf8")) post.text += chunk;
    if (isStream) post.trailers = request.trailers;
    else posts.push({ ...post, body: JSON.parse(post.text) });
    response.writeHead(path.includes("expired") ? 410 : path.includes("lost") ? 500 : 202).end("{}");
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
    async invoke(event, id = `request-${++count}`, headers = {}) {
      (await this.poll("invocation/next")).writeHead(200, {
        "lambda-runtime-aws-request-id": id,
        "lambda-runtime-invocation-id": `echo-${id}`,
        "lambda-runtime-deadline-ms": Date.now() + 60_000,
        ...headers,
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
