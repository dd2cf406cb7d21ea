"""What a formula means, in the order in which it is read.

`tokens` splits the text, and `terms` works out `+ - * : / ^` and the dot. What remains are
expressions such as `log(x)`: `spelling` turns R's into Python's, `names` finds what each name
refers to, `evaluation` computes them, and `replay` does so again for new rows.
"""
