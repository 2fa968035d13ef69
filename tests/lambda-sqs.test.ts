import assert from "node:assert/strict";
import { test } from "node:test";
import { application, bean } from "../mod.ts";
import { lambda, sqsFunction } from "../src/serverless/lambda/mod.ts";
import { isolated, sleep } from "./support/apps.ts";

/** A message's id is its group's letter and a number. One that ends in ! fails. */
async function consumer() {
  const [handled, logs] = [[], []];
  const orders = sqsFunction({
    name: "orders",
    needs: { store: bean({ name: "store", create: () => handled }) },
    async run(needs, { messageId, body }, { awsRequestId }) {
      assert.deepEqual([Object.keys(needs), awsRequestId], [["store"], "r"]);
      await sleep(messageId.endsWith("1") ? 5 : 0);
      if (messageId.endsWith("!")) throw new Error("refused");
      needs.store.push(body.replace("secret ", ""));
    },
  });
  const handler = await lambda(application(isolated({ sources: [orders], logs })));
  const send = async (queue, ids) => {
    const Records = ids.map((id) => ({
      messageId: id,
      body: `secret ${id}`,
      attributes: { MessageGroupId: id[0] },
      eventSourceARN: `arn:aws:sqs:eu-west-1:1:${queue}`,
    }));
    const { batchItemFailures } = await handler({ Records }, { awsRequestId: "r" });
    return batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
  };
  const logged = () => logs.filter(({ logger }) => logger === "orders").map(({ message }) => message);
  return { handler, send, handled, logged };
}

test("only the messages that fail go back to a standard queue, and each is logged", async () => {
  const { send, handled, logged } = await consumer();
  assert.deepEqual(await send("orders", ["a1", "a2!", "a3", "b4!"]), ["a2!", "b4!"]);
  assert.deepEqual([handled, logged()], [["a1", "a3"], ["Message a2! failed", "Message b4! failed"]]);
  assert.deepEqual([await send("orders", ["a5"]), await send("orders", [])], [[], []]);
});

test("in a FIFO queue, a failure holds back the rest of its group and no other", async () => {
  const { send, handled, logged } = await consumer();
  assert.deepEqual(await send("orders.fifo", ["a1", "b1", "a2!", "b2", "a3"]), ["a2!", "a3"]);
  assert.deepEqual(handled, ["a1", "b1", "b2"]);
  assert.match(logged()[1], /a3 was not handled/);
  assert.deepEqual(await send("orders.fifo", ["a2", "a3"]), []);
});

test("the invocation fails if no message was handled, or if the event is not from SQS", async () => {
  const { send, handler } = await consumer();
  await assert.rejects(send("orders.fifo", ["a1!", "a2"]), /None of the batch's 2 messages/);
  for (const event of [null, {}, { Records: [{ eventSource: "aws:s3" }] }]) {
    await assert.rejects(handler(event, {}), /The event for "orders" is not a batch from SQS/);
  }
});
