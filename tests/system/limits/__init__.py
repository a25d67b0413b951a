"""The cases of test_limits.py: a module for each area of docs/limits.md."""
