import { DynamoDBClient, GetItemCommand } from "@aws-sdk/client-dynamodb";
import type { Config } from "./config.ts";

/** Stands for the network alone: the SDK still serialises and signs the request, and parses the response. */
const requestHandler = {
  handle({ body, headers }: { body: string | Uint8Array; headers: Record<string, string> }) {
    const { Key } = JSON.parse(typeof body === "string" ? body : new TextDecoder().decode(body));
    const Item = { ...Key, signed: { BOOL: headers.authorization.startsWith("AWS4-HMAC-SHA256") } };
    const answer = new TextEncoder().encode(JSON.stringify({ Item }));
    return Promise.resolve({ response: { statusCode: 200, headers: {}, body: answer } });
  },
};

export function createOrders({ table }: Config) {
  const client = new DynamoDBClient({
    region: "eu-west-1",
    endpoint: "http://127.0.0.1:9",
    credentials: { accessKeyId: "dummy", secretAccessKey: "dummy" },
    defaultsMode: "standard",
    requestHandler,
  });
  return {
    async find(id: string) {
      const { Item } = await client.send(new GetItemCommand({ TableName: table, Key: { id: { S: id } } }));
      return { id: Item?.id.S, signed: Item?.signed.BOOL };
    },
    close: () => client.destroy(),
  };
}
