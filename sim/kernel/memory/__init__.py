"""Page-exact memory. A set of pages is an int, one bit a page; see `pageset`."""
