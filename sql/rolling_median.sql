-- A three-day median hides a spike that an average would spread. The frame may be of any size.
CREATE TABLE days(day TEXT, visits INTEGER);
INSERT INTO days VALUES
  ('2024-05-01', 120), ('2024-05-02', 130), ('2024-05-03', 9000), ('2024-05-04', 130), ('2024-05-05', 110);

SELECT day, visits,
       idemp_median(visits) OVER recent AS median,
       idemp_count_distinct(visits) OVER recent AS distinct_counts
FROM days
WINDOW recent AS (ORDER BY day ROWS 2 PRECEDING);
