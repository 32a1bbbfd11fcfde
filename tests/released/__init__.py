"""Sites made by earlier releases, and what those releases answered.

make.py made the site of format 1 with commit 22c9679, and make_2.py the site of format 2 with commit 5817151.
"""
