"""From text to a typed, frozen study."""
