"""Result folders for people: the terminal, HTML and Excel."""
