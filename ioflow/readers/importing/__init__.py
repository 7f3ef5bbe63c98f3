"""`ioflow import`: an agency's file becomes a table folder."""
