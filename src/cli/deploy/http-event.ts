/** A GET request as a Lambda function URL delivers it. */
export function httpEventOf(path: string): object {
  const [rawPath, ...query] = path.split("?");
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath,
    rawQueryString: query.join("?"),
    headers: { host: "localhost", accept: "*/*" },
    requestContext: { domainName: "localhost", http: { method: "GET", path: rawPath, sourceIp: "127.0.0.1" } },
    isBase64Encoded: false,
  };
}
