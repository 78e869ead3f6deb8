-- A sequence from the generator.
CREATE TABLE counting (n INT) WITH (
  'connector' = 'datagen', 'fields.n.kind' = 'sequence', 'fields.n.start' = '3', 'fields.n.end' = '12'
);

SELECT n, n * n AS squared FROM counting WHERE MOD(n, 3) <> 1;
