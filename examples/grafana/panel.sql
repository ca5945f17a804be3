SELECT $__timeGroupAlias(time, '15m'), floor::text AS metric, avg(temperature), quantile(temperature, 0.95)
FROM readings
WHERE $__timeFilter(time)
GROUP BY 1, 2
ORDER BY 1, 2
