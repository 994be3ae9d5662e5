from finestrat.design.baseline.labels import combine as combine
