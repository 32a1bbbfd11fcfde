"""What a curator reads about a site. Unlike the catalogue, it includes what is not public."""
