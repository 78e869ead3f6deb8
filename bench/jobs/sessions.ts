// A key has a record every 10 s on average, which makes sessions of about seven.
import { session } from "millrace";
import { tipsPerWindow } from "./tips-per-window.js";

export default tipsPerWindow("sessions", 10_000, session("20s"));
