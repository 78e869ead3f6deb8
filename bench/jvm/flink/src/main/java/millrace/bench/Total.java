package millrace.bench;

/** A key's sum, over a window or so far. */
public class Total {
  public int key;
  public long start;
  public long end;
  public long value;
}
