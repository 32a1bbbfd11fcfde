"""Writing a plan as a project's files, and reading those files back as a plan."""
