import { settings } from "vernal";
import { ConfigSchema } from "../services/config.ts";

export const config = settings("depot", ConfigSchema);
