// What each of AWS's services makes of one request from a client: { method, url, headers: [name, value][], body }.
import { Buffer } from "node:buffer";

const listsOf = (pairs) => pairs.reduce((all, [name, value]) => ({ ...all, [name]: [...all[name] ?? [], value] }), {});
const joinedOf = (pairs) => Object.fromEntries(Object.entries(listsOf(pairs)).map(([name, all]) => [name, all.join()]));
const rawQueryOf = (url) => url.search.slice(1).split("&").filter(Boolean).map((pair) => pair.split("="));

function forwarded({ url, headers }) {
  const [proto, port] = [url.protocol.slice(0, -1), url.port || (url.protocol === "http:" ? "80" : "443")];
  return [["host", url.hostname], ...headers, ["x-forwarded-proto", proto], ["x-forwarded-port", port]];
}

function bodyOf({ body }) {
  return typeof body === "string"
    ? { body, isBase64Encoded: false }
    : { body: Buffer.from(body).toString("base64"), isBase64Encoded: true };
}

function payload2(request, rawPath, context) {
  const { method, url } = request;
  const isCookie = ([name]) => name === "cookie";
  return {
    version: "2.0",
    rawPath,
    rawQueryString: url.search.slice(1),
    cookies: request.headers.filter(isCookie).flatMap(([, value]) => value.split("; ")),
    headers: joinedOf(forwarded(request).filter((pair) => !isCookie(pair))),
    requestContext: { apiId: "abc", domainName: url.hostname, stage: "$default", http: { method }, ...context },
    ...bodyOf(request),
  };
}

function payload1(request, path, version) {
  const { method, url } = request;
  return {
    version,
    httpMethod: method,
    path,
    headers: Object.fromEntries(forwarded(request)),
    multiValueHeaders: listsOf(forwarded(request)),
    queryStringParameters: url.search ? Object.fromEntries(url.searchParams) : null,
    multiValueQueryStringParameters: url.search ? listsOf([...url.searchParams]) : null,
    requestContext: { apiId: "abc", domainName: url.hostname, stage: "prod" },
    ...bodyOf(request),
  };
}

function balanced(request, fields) {
  const { method, url } = request;
  return { httpMethod: method, path: url.pathname, requestContext: { elb: {} }, ...fields, ...bodyOf(request) };
}

const GATEWAY = "https://abc.execute-api.eu-west-1.amazonaws.com";
const decoded = ({ url }) => decodeURIComponent(url.pathname);

/** By service: an origin that a client could use, the event, and whether a name can have more than one value. */
export const SERVICES = {
  "a function URL": {
    origin: "https://abc.lambda-url.eu-west-1.on.aws",
    eventOf: (request) => payload2(request, request.url.pathname),
  },
  "an HTTP API": { origin: GATEWAY, eventOf: (request) => payload2(request, decoded(request)) },
  "an HTTP API's named stage": {
    origin: "https://shop.example",
    eventOf: (request) => payload2(request, `/prod${decoded(request)}`, { stage: "prod" }),
  },
  "an HTTP API with payload 1.0": {
    origin: GATEWAY,
    eventOf: (request) => payload1(request, `/prod${decoded(request)}`, "1.0"),
  },
  "a REST API": { origin: GATEWAY, eventOf: (request) => payload1(request, request.url.pathname) },
  "a load balancer": {
    origin: "http://shop.example",
    isSingleValued: true,
    eventOf: (request) =>
      balanced(request, {
        headers: Object.fromEntries(forwarded(request)),
        queryStringParameters: Object.fromEntries(rawQueryOf(request.url)),
      }),
  },
  "a load balancer with lists": {
    origin: "https://shop.example:8443",
    eventOf: (request) =>
      balanced(request, {
        multiValueHeaders: listsOf(forwarded(request)),
        multiValueQueryStringParameters: listsOf(rawQueryOf(request.url)),
      }),
  },
  "VPC Lattice 1": {
    origin: "http://shop.example:8080",
    isSingleValued: true,
    eventOf: (request) => ({
      method: request.method,
      raw_path: request.url.pathname,
      headers: joinedOf(forwarded(request)),
      query_string_parameters: Object.fromEntries(rawQueryOf(request.url)),
      body: bodyOf(request).body,
      is_base64_encoded: bodyOf(request).isBase64Encoded,
    }),
  },
  "VPC Lattice 2": {
    origin: "https://shop.example",
    eventOf: (request) => ({
      version: "2.0",
      method: request.method,
      path: request.url.pathname + request.url.search,
      headers: listsOf(forwarded(request)),
      queryStringParameters: listsOf(rawQueryOf(request.url)),
      requestContext: { serviceArn: "arn" },
      ...bodyOf(request),
    }),
  },
};
