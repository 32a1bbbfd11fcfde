"""One name for one person, and links between our names and other people's."""
