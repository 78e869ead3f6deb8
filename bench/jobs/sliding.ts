// Each record is in 60 windows.
import { sliding } from "millrace";
import { WINDOW_KEYS } from "../generators/uniform-fares.js";
import { tipsPerWindow } from "./tips-per-window.js";

export default tipsPerWindow("sliding", WINDOW_KEYS, sliding("10m", "10s"));
