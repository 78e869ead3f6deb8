SELECT id, who = 'ann' AND `bytes` > 900 AS "both_hold?", who = 'ann' OR `bytes` > 900 AS "one_holds?", NOT (who = 'bo') AS "not_bo?",
  who IN ('ann', 'cy') AS "listed?", id NOT IN (1, 2, 3, 4, NULL) AS "never_true?", `bytes` BETWEEN 100 AND 1000 AS "middling?",
  host LIKE '_.ex%e' AS "matches_pattern?", who IS DISTINCT FROM 'ann' AS "other?", (`bytes` > 900) IS NOT TRUE AS "not_big?",
  CASE WHEN `bytes` > 1500 THEN 'large' WHEN `bytes` > 500 THEN 'medium' ELSE 'small' END AS size,
  CASE who WHEN 'ann' THEN 1 WHEN 'bo' THEN 2 END AS code, COALESCE(who, host, '?') AS label, NULLIF(who, 'ann') AS not_ann
FROM clicks WHERE id <= 20;
