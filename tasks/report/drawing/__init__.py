"""A feeder as a small SVG picture. A report may hold a thousand, so each takes milliseconds and kilobytes."""
