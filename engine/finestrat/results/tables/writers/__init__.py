"""One module for each format, each with a function `write`. Users' text stays text in all."""
