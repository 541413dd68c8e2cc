"""A pulse sensor that prints lines, to a serial port or to standard input."""
