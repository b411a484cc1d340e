"""What each section of a study file means."""
