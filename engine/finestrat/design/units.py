from finestrat.design.baseline.units import one_column as one_column
