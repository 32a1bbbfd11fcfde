"""Everything that changes a site. Each change is one commit of the single writer."""
