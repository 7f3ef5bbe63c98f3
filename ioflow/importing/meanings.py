"""The vocabulary's meanings of labels, as the search for a table uses them."""

from ioflow.vocabulary.meanings import *  # noqa: F403
