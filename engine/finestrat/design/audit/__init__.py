"""The record of a draw, and the check of data against it."""
