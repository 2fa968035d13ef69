import { jwtVerify, SignJWT } from "jose";
import { z } from "zod";
import type { Config } from "./config.ts";

const Claims = z.object({ sub: z.string().min(1).default("ada"), role: z.enum(["clerk", "admin"]).default("clerk") });

export function createTokens({ signingKey }: Config) {
  const key = new TextEncoder().encode(signingKey);
  return {
    /** Signs the claims, and gives what verifying the token finds in it. */
    async roundTrip(claims: unknown) {
      const token = await new SignJWT(Claims.parse(claims)).setProtectedHeader({ alg: "HS256" }).sign(key);
      return (await jwtVerify(token, key)).payload;
    },
  };
}
