"""Who is in a study, as weighted nodes to integrate over."""
