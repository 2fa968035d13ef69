import { type Token, token } from "vernal";

export interface Store {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string): Promise<void>;
}

/** What an application needs. The starter provides it unless the application does. */
export const store: Token<Store> = token("kv.store");
