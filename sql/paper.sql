-- The worked example of docs/paper.md, step by step, and then the paper's three sorts.
CREATE TABLE example AS SELECT '[5,2,5,1,2,5]' AS f;

SELECT forms.* FROM example, idemp_forms(example.f) AS forms;

-- The same forms, one transformation at a time.
CREATE VIEW steps AS
SELECT *, idemp_pi(iota) AS pi
FROM (SELECT f, idemp_sigma(f) AS sigma, idemp_gather(f, idemp_sigma(f)) AS iota FROM example);

SELECT sigma, iota, pi, idemp_invert(pi) AS pi_inv, idemp_gamma(pi) AS gamma FROM steps;

-- And back again.
SELECT idemp_iota_from_pi(pi) AS iota, idemp_scatter(iota, sigma) AS f FROM steps;

-- 4.1: unstable, with no second array.
SELECT idemp_expand(idemp_gamma(idemp_pi(idemp_iota(f)))) AS first_sort FROM example;

-- 4.2: stable, by way of sigma.
SELECT idemp_expand(idemp_gamma(idemp_pi(iota))) AS second_sort FROM steps;

-- 4.3: stable, and the keys are only moved. Moving sigma instead shows where each came from.
SELECT idemp_scatter(iota, pi) AS third_sort, idemp_scatter(sigma, pi) AS came_from FROM steps;
