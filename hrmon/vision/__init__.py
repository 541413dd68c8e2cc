"""From pixels to colours."""
