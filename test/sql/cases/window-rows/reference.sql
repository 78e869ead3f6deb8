SELECT id, stamp(m) AS window_start, stamp(m + 119999) AS window_time
FROM minutes JOIN clicks ON ts >= m AND ts < m + 120000 WHERE stamp(m + 120000) <= '2024-03-01 10:06:00';
