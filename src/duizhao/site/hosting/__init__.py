"""Looking after a site as a whole: its backups, its server files, and what stands between it and the public."""
