"""What is checked of a question, and of its answer."""
