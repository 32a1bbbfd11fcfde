"""Local photos: finding the files that cells name, and making the JPEGs that are published."""
