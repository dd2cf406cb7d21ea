"""The book's machinery: running chapters, the Sphinx extension, and looking at built pages."""
