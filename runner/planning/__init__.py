"""From targets to result rows."""
