/** True for a subject that can be published to: dotted words, with no wildcard and no white space. */
export function isSubject(text: unknown): boolean {
  return isFilter(text) && !/(^|\.)[*>](\.|$)/.test(text);
}

/** True for a subject that may hold wildcards. The length keeps it within the server's protocol line. */
export function isFilter(text: unknown): text is string {
  return (
    typeof text === "string" && text.length <= 1000 && /^[^\s.\0]+(\.[^\s.\0]+)*$/.test(text) && !/(^|\.)>\./.test(text)
  );
}

/** True if some subject matches both filters. */
export function overlap(one: string, other: string): boolean {
  const [left, right] = [one.split("."), other.split(".")];
  for (let index = 0; index < Math.min(left.length, right.length); index++) {
    if (left[index] === ">" || right[index] === ">") return true;
    if (left[index] !== right[index] && left[index] !== "*" && right[index] !== "*") return false;
  }
  return left.length === right.length;
}
