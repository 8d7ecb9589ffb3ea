"""The compiled search behind `auto`: prices for the crews' time, and looms that answer to them."""
