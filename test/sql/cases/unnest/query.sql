-- One row for each item.
CREATE TABLE baskets (
  id INT, buyer ROW<name STRING, address ROW<city STRING>>, items ARRAY<ROW<sku STRING, n INT>>,
  tags ARRAY<STRING>, notes MAP<STRING, BIGINT>
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/baskets.jsonl', 'format' = 'json');

SELECT id, sku, n, tag
FROM baskets CROSS JOIN UNNEST(items) AS i (sku, n) CROSS JOIN UNNEST(tags) AS t (tag)
WHERE tag IS NOT NULL;
