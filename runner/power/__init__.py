"""The power formula of each test."""
