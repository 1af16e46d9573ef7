"""PDF: `pages` finds the lines on each page, `furniture` drops what is not the text, and `reader` makes paragraphs."""
