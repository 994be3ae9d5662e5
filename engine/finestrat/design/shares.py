from finestrat.design.draw.shares import is_kept as is_kept
