"""The planning board: a page in the browser, on a server that only calls the reader and the solver."""
