"""A site made by release 0.1.0 (commit 22c9679), and what that release answered. See make.py."""
