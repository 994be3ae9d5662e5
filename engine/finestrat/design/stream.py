from finestrat.design.draw.stream import chosen_seed as chosen_seed
