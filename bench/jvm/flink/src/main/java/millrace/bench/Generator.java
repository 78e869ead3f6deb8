package millrace.bench;

import java.io.Serializable;
import java.util.function.Consumer;

/** Makes records from the ids 1, 2, 3 and so on. Each reader has its own copy, and takes every n-th id. */
interface Generator<T> extends Serializable {
  /** Emits what is due from `id` up to this reader's next id, which is Long.MAX_VALUE after its last. */
  void emit(long id, long nextId, Consumer<T> out);

  /** False while it is too early for this id. */
  default boolean isDue(long id) {
    return true;
  }
}
