// 100,000 records in each window.
import { tumbling } from "millrace";
import { WINDOW_KEYS } from "../generators/uniform-fares.js";
import { tipsPerWindow } from "./tips-per-window.js";

export default tipsPerWindow("window-dense", WINDOW_KEYS, tumbling("100s"));
