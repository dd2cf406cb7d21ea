"""What a formula means, in the order in which it is read.

`tokens` splits the text, and `terms` works out `+ - * : / ^` and the dot. What remains are
expressions such as `log(x)`: `spelling` turns R's into Python's, `resolver` looks up each name in
`names`, `evaluation` computes them, `replay` does so again for new rows, and `coding` makes X.
"""
