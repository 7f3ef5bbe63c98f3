"""The Python interface.

The modules that `ioflow` imports hold signatures and docstrings. They import the rest inside their
functions, so that `import ioflow` and the command start at once.
"""
