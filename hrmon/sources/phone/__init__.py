"""A phone as the camera: a small HTTPS server, and the page that it serves."""
