"""The commands that make a design: `match`, `sample` and `assign`.

Data passes through the folders in turn: baseline/ → groups/ → draw/ → audit/.
"""
