"""The command line: thin commands, with their imports inside so that it starts quickly."""
