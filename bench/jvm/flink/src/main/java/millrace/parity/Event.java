package millrace.parity;

/** A scripted record. */
public final class Event {
  public long id;
  public String key;
  public long time;
  /** A small number with many ties: a session's gap, a timer's delay, or what maxBy compares. */
  public long n;
}
