-- Taking maps and arrays apart.
CREATE TABLE baskets (
  id INT, buyer ROW<name STRING, address ROW<city STRING>>, items ARRAY<ROW<sku STRING, n INT>>,
  tags ARRAY<STRING>, notes MAP<STRING, BIGINT>
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/baskets.jsonl', 'format' = 'json');

SELECT
  MAP_KEYS(notes) AS v1,
  MAP_VALUES(notes) AS v2,
  ARRAY_JOIN(tags, '+') AS v3,
  ARRAY_JOIN(tags, '+', '?') AS v4,
  tags[9] AS v5,
  CAST(ROW(id, 'a') AS ROW<n BIGINT, s STRING>) AS v6
FROM baskets WHERE id = 1;
