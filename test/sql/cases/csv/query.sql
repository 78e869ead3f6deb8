-- CSV with quotes and a word for NULL.
CREATE TABLE cells (
  id BIGINT, label STRING, price DECIMAL(5, 2), seen TIMESTAMP(3), ok BOOLEAN
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/cells.csv', 'format' = 'csv',
  'csv.field-delimiter' = ';', 'csv.null-literal' = 'n/a');

SELECT * FROM cells;
