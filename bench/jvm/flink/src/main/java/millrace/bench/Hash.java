package millrace.bench;

/** The twin of bench/probe/hash.ts. */
final class Hash {
  private Hash() {}

  static int fold(int hash, long value) {
    int mixed = (hash ^ (int) value) * 0x9e3779b1 + 1;
    return mixed ^ (mixed >>> 15);
  }

  static int fold(int hash, String text) {
    int length = text.length();
    if (length == 0) return fold(hash, 0);
    return fold(
        hash, length ^ (text.charAt(0) << 10) ^ (text.charAt(length >> 1) << 17) ^ (text.charAt(length - 1) << 24));
  }

  static int of(long first, long second) {
    return fold(fold(0, first), second);
  }

  static int draw(long id, int field, int bound) {
    return (fold(fold(0, id), field) >>> 1) % bound;
  }
}
