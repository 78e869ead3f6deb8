-- ROW, ARRAY and MAP, with parts missing.
CREATE TABLE baskets (
  id INT, buyer ROW<name STRING, address ROW<city STRING>>, items ARRAY<ROW<sku STRING, n INT>>,
  tags ARRAY<STRING>, notes MAP<STRING, BIGINT>
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/baskets.jsonl', 'format' = 'json');

SELECT id, buyer.address.city, items[2].sku AS second_sku, CARDINALITY(tags) AS tag_count, notes['k'] AS note,
  ARRAY_CONTAINS(tags, 'y') AS tagged, ARRAY[id, 0] AS pair, MAP['id', id] AS entry, buyer
FROM baskets;
